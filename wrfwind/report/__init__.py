"""Figures and pages. This package draws and never computes."""
