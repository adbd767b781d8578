"""Public networks of stations: where they stand, and their records."""
