"""WRF's output as a source of wind: wrfout and tslist files."""
