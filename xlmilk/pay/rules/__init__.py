"""Paying a month by the contract. Money is in cents of the currency, and levels are log10 per mL."""
