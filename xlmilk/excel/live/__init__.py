"""An open workbook: reading it, and writing to it in one batch."""
