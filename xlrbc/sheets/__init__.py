"""The sheets that all models share, one module to a sheet."""
