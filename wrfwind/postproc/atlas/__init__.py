"""Monthly maps, from any source of wind."""
