"""The spreadsheet engines that recalculate a workbook."""
