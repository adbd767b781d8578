"""Turns wrfout, tslist and ERA5 files into fields, series and atlases."""
