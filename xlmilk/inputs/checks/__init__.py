"""Warnings about input that is allowed, but is probably not what was meant."""
