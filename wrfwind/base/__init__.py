"""Errors, text, and the one way to write a file. Every other package uses them."""
