"""Quality control of a record."""
