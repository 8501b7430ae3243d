"""The reference solver. It shares only the parsed equations with the workbook."""
