"""Figures for papers and pages. Each function takes finished numbers and returns a Figure."""
