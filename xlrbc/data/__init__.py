"""Observed time series: the built-in US data and the files that users bring."""
