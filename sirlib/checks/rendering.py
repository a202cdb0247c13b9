"""Rows of checks as HTML."""

import html
from collections.abc import Sequence

from sirlib.checks.explanations import SHOWN_AS, WRONG, Row

COLUMNS = ("source", "quantity", "prediction", "estimate", "error", "verdict")
SHOWN = (*COLUMNS[:-1], "resolution", "verdict")
# Inline, since a notebook has no style sheet of ours.
_ALARM = ' style="background-color: #b00020; color: white; font-weight: bold"'


def html_table(rows: list[Row], columns: Sequence[str] = SHOWN) -> str:
    head = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(
        f'<tr class="{row["verdict"].lower().replace(" ", "-")}"'
        + (f"{_ALARM}>" if row["verdict"] in WRONG else ">")
        + "".join(f"<td>{_cell(row, name)}</td>" for name in columns)
        + "</tr>"
        for row in rows
    )
    return f'<table class="checks"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def html_key(key: list[tuple[str, str]]) -> str:
    sentences = " ".join(f"<b>{html.escape(term)}</b> {html.escape(text)}" for term, text in key)
    return f'<p class="checks-key"><small>{sentences}</small></p>'


def _cell(row: Row, name: str) -> str:
    text = html.escape(row.get(name, ""))
    if name == "verdict":
        return SHOWN_AS.get(text, text)
    if name == "quantity" and row.get("evidence") == "formula":
        text += ' <small class="formula">(formulas only)</small>'
    if name == "quantity" and row.get("entry"):
        text += f' <small class="entry">[{html.escape(row["entry"])}]</small>'
    return text
