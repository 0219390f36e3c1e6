"""A cell's value as Excel shows it, for the number formats that the reports use."""

import re
from decimal import ROUND_HALF_UP, Decimal

from xlmilk.report.page import Content

_SECTION = re.compile(r'(?:^|;)((?:"[^"]*"|\\.|[^;])*)')
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|([#,]*0+(?:\.[0#]+)?)|(.)')


def number_text(value: Content, number_format: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, bool | str):
        return value if isinstance(value, str) else str(value).upper()
    if number_format in ("General", "@"):
        return f"{value:.10g}"
    sections = _SECTION.findall(number_format)
    at = 1 if value < 0 and len(sections) > 1 else 2 if value == 0 and len(sections) > 2 else 0
    tokens = _TOKEN.findall(sections[at])
    size = abs(Decimal(f"{value:.15g}")) * (100 if any(other == "%" for *_, other in tokens) else 1)
    figures = {digits: _digits(size, digits) for _, _, digits, _ in tokens if digits}
    text = "".join(figures.get(digits, quoted + escaped + other) for quoted, escaped, digits, other in tokens)
    shows_zero = not any(each.strip("0.,") for each in figures.values())
    return f"-{text}" if value < 0 and at == 0 and not shows_zero else text


def _digits(size: Decimal, pattern: str) -> str:
    whole, _, decimals = pattern.partition(".")
    rounded = size.scaleb(len(decimals)).to_integral_value(ROUND_HALF_UP).scaleb(-len(decimals))
    text = format(rounded, f"{',' * (',' in whole)}.{len(decimals)}f")
    return re.sub(f"0{{0,{decimals.count('#')}}}$", "", text, count=1)
