"""ERA5 from NCAR's data set d633000, whose THREDDS server cuts a box out for anyone who asks."""
