"""The wind archive: a few heights and surface fields as time series, in Zarr."""
