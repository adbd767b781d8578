"""One site's assessment, assembled from the formulas in wind."""
