"""Where forcing comes from: one file for each source, and a row for it in registry.py."""
