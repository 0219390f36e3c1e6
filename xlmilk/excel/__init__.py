"""The Excel add-in: its ribbon and worksheet functions through xlwings, and how it is built and installed."""
