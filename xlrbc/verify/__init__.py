"""Holding a recalculated workbook against the reference solver."""
