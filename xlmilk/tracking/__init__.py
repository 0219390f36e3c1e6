"""Whether a running program does what was planned."""
