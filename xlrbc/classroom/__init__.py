"""Handouts, assignments and marks."""
