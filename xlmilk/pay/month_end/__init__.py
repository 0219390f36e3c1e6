"""Settling and closing a month, the same in every host."""
