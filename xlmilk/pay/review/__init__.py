"""What a person has to look at before a month is closed."""
