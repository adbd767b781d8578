"""The case model, domain geometry, checks and namelist import."""
