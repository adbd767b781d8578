"""Mistakes that the case file shows by itself, before any namelist is rendered."""
