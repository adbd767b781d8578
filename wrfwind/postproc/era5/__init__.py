"""ERA5's single levels as a source of wind."""
