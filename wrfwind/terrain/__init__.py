"""Elevation tiles as a data set for geogrid."""
