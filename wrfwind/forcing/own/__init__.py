"""Forcing of the user's own, from any model: what its files hold, and whether that can drive a case."""
