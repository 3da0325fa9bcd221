"""CSV that a spreadsheet can open without running any of it."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from decimal import Decimal

from ..derivation.document import Document
from ..derivation.marks import SUMMARY_COLUMNS, summary_row

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Iterable[str | float | Decimal]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def _cell(value: str | float | Decimal) -> str:
    if isinstance(value, Decimal) and not 1e-300 < abs(float(value)) < 1e300 and value:
        return f"{value:e}"
    if isinstance(value, str):
        return f"'{value}" if value.startswith(FORMULA_STARTS) else value
    return f"{float(value):.15g}"


def to_csv(report: Document) -> str:
    return csv_text([SUMMARY_COLUMNS, *map(summary_row, report.marked)])
