"""A settled month, for the clerk, the payroll and the farms."""
