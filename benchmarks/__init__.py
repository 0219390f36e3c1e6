"""Speed, memory and validation figures. See docs/validation.md."""
