"""The directives `scoreboard` and `versions`, filled in from the build that is under way."""

import json
import platform
import re
import tomllib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from docutils import nodes
from execution.keys import effort
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from sirlib.checks.explanations import Row, is_control
from sirlib.checks.rendering import SHOWN, html_table

CLAIMS = tomllib.loads((Path(__file__).parents[1] / "claims.toml").read_text(encoding="utf-8"))
KINDS = {
    "paper": "",
    "background": "background",
    "conjecture": "a conjecture",
    "ours": "ours",
    "heuristic": "our heuristic",
}
Rows = list[Row]


def recorded_checks(notebook: Path) -> Rows:
    """The rows that an executed notebook reported."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"] if notebook.exists() else []
    notes = [output.get("metadata", {}) for cell in cells for output in cell.get("outputs", [])]
    return [row for note in notes for row in note.get("sirlib", {}).get("checks", [])]


def problems(claims: dict[str, Any], rows: Rows) -> Iterator[str]:
    """What keeps one chapter's checks from supporting its claims. A notebook lets its reader skip
    a claim, or leave it unresolved, and the book does not.
    """
    controls = {"rejected", "unresolved"} if effort() == "quick" else {"rejected"}
    for source in sorted({row["source"] for row in rows} - set(claims)):
        yield f"{source} is not in claims.toml"
    for source, claim in claims.items():
        own = [row for row in rows if row["source"] == source]
        verdicts, lead = [row["verdict"] for row in own], _lead(claim, own)
        if (passed := verdicts.count("pass")) < claim["checks"]:
            yield f"{source} needs {claim['checks']} checks that pass, and has {passed}"
        if not controls & set(verdicts):
            yield f"{source} has no rejected control"
        for row in own:
            if row["verdict"] not in (controls if is_control(row) else {"pass"}):
                yield f"{source} has a check that went wrong: {row['quantity']} is {row['verdict']}"
        if lead is None:
            yield f"{source} has no check that begins {claim['lead']!r} and is clear of zero"
        elif own[lead]["evidence"] == "formula" and _simulated(own):
            yield f"{source} leads with formulas, though it has a check against simulation"


def _simulated(rows: Rows) -> bool:
    return any(row["evidence"] == "simulation" for row in rows)


def _lead(claim: dict[str, Any], rows: Rows) -> int | None:
    """The place of the check that the claim names as its most telling."""
    named = (i for i, row in enumerate(rows) if row["quantity"].startswith(claim["lead"]))
    return next((i for i in named if rows[i].get("telling")), None)


def totals(rows: Rows) -> str:
    passed = [row["evidence"] for row in rows if row["verdict"] == "pass"]
    verdicts = [row["verdict"] for row in rows]
    rejected, unresolved = verdicts.count("rejected"), verdicts.count("unresolved")
    left = f"{unresolved} left unresolved, " if unresolved else ""
    return (
        f"{passed.count('simulation')} checks against simulation passed, and so did "
        f"{passed.count('formula')} comparisons of one formula with another. {rejected} controls "
        f"were rejected, {left}and {len(rows) - len(passed) - rejected - unresolved} tests went "
        "wrong."
    )


class _Generated(SphinxDirective):
    def markdown(self, text: str) -> list[nodes.Node]:
        self.env.note_reread()
        return self.parse_text_to_nodes(text)


class Scoreboard(_Generated):
    def run(self) -> list[nodes.Node]:
        executed = Path(self.env.mystnb_config.output_folder, "book")  # type: ignore[attr-defined]
        everything, parts = [], []
        for chapter, claims in CLAIMS.items():
            rows = recorded_checks(executed / f"{chapter}.ipynb")
            for problem in problems(claims, rows):
                logging.getLogger(__name__).warning(problem, location=f"book/{chapter}")
            everything += rows
            parts.append(f":::{{rubric}} {{doc}}`/book/{chapter}`\n:::")
            for source, claim in claims.items():
                parts += entry(source, claim, [row for row in rows if row["source"] == source])
        claimed = sum(map(len, CLAIMS.values()))
        total = f"**{claimed} claims, at {effort()} effort: {totals(everything)}**"
        return self.markdown("\n\n".join([total, *parts]))


def entry(source: str, claim: dict[str, Any], rows: Rows) -> list[str]:
    """A claim's heading and its most telling check, with the others folded."""
    if (lead := _lead(claim, rows)) is not None:
        rows = [rows[lead] | rows[lead]["telling"], *rows[lead + 1 :], *rows[:lead]]
    kinds = KINDS[claim.get("kind", "paper")], "" if _simulated(rows) else "not simulated"
    badge = "".join(f" {{bdg-secondary}}`{kind}`" for kind in kinds if kind)
    says = re.sub(r"\^\((.+?)\)", r"{sup}`\1`", claim["says"].replace("*", r"\*"))
    first, others = (html_table(part, SHOWN[1:]) for part in (rows[:1], rows[1:]))
    tables = f"{first}<details><summary>{len(rows[1:])} more</summary>{others}</details>"
    heading = f"**{{ref}}`{source} <{claim['section']}>`**: {says}.{badge}"
    return [heading, f'<div class="claim">{tables}</div>']


class Versions(_Generated):
    required_arguments, final_argument_whitespace = 1, True

    def run(self) -> list[nodes.Node]:
        rows = [f"| {name} | {version(name)} |" for name in self.arguments[0].split()]
        python = f"| Python | {platform.python_version()} |"
        return self.markdown("\n".join(["| Package | Version |", "|---|---|", python, *rows]))


def _chapters_first(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    names.sort(key=lambda name: not str(env.doc2path(name)).endswith(".ipynb"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("scoreboard", Scoreboard)
    app.add_directive("versions", Versions)
    app.connect("env-before-read-docs", _chapters_first)
    return {"parallel_read_safe": False}
