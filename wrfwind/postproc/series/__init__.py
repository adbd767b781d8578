"""Time series at stations and points, from any source of wind."""
