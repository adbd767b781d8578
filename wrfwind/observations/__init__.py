"""Turns station files into one tidy series, and checks its quality."""
