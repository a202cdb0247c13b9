"""Rows of checks as HTML."""

import html
from collections.abc import Sequence
from typing import Any

COLUMNS = ("source", "quantity", "prediction", "estimate", "error", "verdict")
SHOWN = (*COLUMNS[:-1], "resolution", "verdict")
Row = dict[str, Any]


def html_table(rows: list[Row], columns: Sequence[str] = SHOWN) -> str:
    head = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(
        f'<tr class="{row["verdict"].lower().replace(" ", "-")}">'
        + "".join(f"<td>{_cell(row, name)}</td>" for name in columns)
        + "</tr>"
        for row in rows
    )
    return f'<table class="checks"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _cell(row: Row, name: str) -> str:
    text = html.escape(row.get(name, ""))
    if name == "quantity" and row.get("evidence") == "formula":
        return f'{text} <small class="formula">(formulas only)</small>'
    return text
