"""Pairs models with observations, scores them and ranks them."""
