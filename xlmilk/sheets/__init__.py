"""The workbook format, and the one reader that turns its cells into a study."""
