"""Workbooks as files: read, drawn, spliced and saved without Excel."""
