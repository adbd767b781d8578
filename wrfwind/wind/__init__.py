"""Pure formulas on arrays, in SI units."""
