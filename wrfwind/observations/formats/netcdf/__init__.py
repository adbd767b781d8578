"""Time series and profiles in netCDF that follow the conventions of CF or ARM."""
