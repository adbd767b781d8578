"""Errors, text decoding and safe writing, shared by every layer."""
