"""ERA5: what a case needs, where it is, how it is fetched, and its way through WPS."""
