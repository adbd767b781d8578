"""Submits and queries jobs. This package knows nothing of WRF."""
