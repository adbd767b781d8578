"""The long term: which weeks to simulate, and the weights that carry a run to a long reference."""
