"""Paying the farms. Each folder imports only from those above it in this list.

rules      The contract's arithmetic, and what a closing records. It knows nothing of cells.
reading    The sheets from which a month is paid.
review     What a person has to look at before a month is closed.
report     The Settlement sheet, the statements and the payroll.
month_end  Settling and closing a month, the same in every host.
"""
