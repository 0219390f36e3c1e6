"""The sheets from which a month is paid, read as `Records`."""
