"""The site's search: Pagefind, given the prose of each section as a record of its own.

Its files go into one script, since a page that is opened from a folder may not fetch any.
"""

import base64
import html
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bs4 import BeautifulSoup, Tag
from matplotlib.mathtext import get_unicode_index
from sphinx.application import Sphinx

from sirlib._machine import available_cores

NOT_PROSE = (
    ".cell_input, .cell_output .output, div.claim, div.solution, div.subjects, pre, summary, "
    "thead, .headerlink, .toctree-wrapper, .sd-badge, dt .sig-param, dt .sig-paren"
)
HEADINGS = ["h1", "h2", "h3", "dt"]
STYLES = (
    r"\\(?:math[a-z]+|text|operatorname|(?:wide)?(?:hat|tilde)|bar|dot|[bB]ig|left|right)"
    r"(?![a-zA-Z]) ?|\\[,;!]"
)
NAMED = "log", "exp", "min", "max"
NEEDED = "pagefind.js", "pagefind-entry.json", "*.pf_*", "wasm.en.pagefind"


class Record(NamedTuple):
    anchor: str
    heading: str
    paragraphs: list[str]
    defines: list[str]


def plain(tex: str) -> str:
    """A short formula as it would be typed, such as R0 or θ∞. Any other is an ellipsis."""

    def character(command: re.Match[str]) -> str:
        return command[1] if command[1] in NAMED else chr(get_unicode_index(f"\\{command[1]}"))

    try:
        text = re.sub(r"\\([a-zA-Z]+)", character, re.sub(STYLES, "", tex))
    except ValueError:
        return "…"
    text = re.sub(r"\^\{([^{}]{2,})\}", r"^(\1)", re.sub(r"\^(?=[*†])", "", text))
    return "…" if "\\" in text else re.sub(r"[_{}]", "", text)


def records(article: Tag) -> Iterator[Record]:
    """One for each section, term of the glossary and name in the package."""
    for part in article.select(NOT_PROSE):
        part.extract()
    for formula in article.select("span.math"):
        formula.replace_with(plain(formula.get_text()[2:-2]))
    for equation in article.select("div.math"):
        equation.find_previous(["p", *HEADINGS]).append(" …")
    found: list[Record] = []
    for part in article.find_all([*HEADINGS, "p", "tr"]):
        if part.name == "tr":
            cells = filter(None, map(_words, part(["th", "td"])))
            found[-1].paragraphs.append(f"{'; '.join(cells)}.")
        elif part.name in HEADINGS and (
            anchor := (part if part.name == "dt" else part.parent).get("id")
        ):
            found.append(Record(anchor, _words(part).rstrip(", "), [], []))
        elif part.name == "p" and not part.find_parent("tr") and found:
            found[-1].paragraphs.append(_words(part))
            found[-1].defines.extend(map(_words, part.select("em .std-term")))
    return (record for record in found if record.paragraphs)


def _words(part: Tag) -> str:
    # Pagefind splits Reed-Frost at a hyphen, but not at a dash.
    return " ".join(part.get_text().replace("–", "-").split())


def _document(record: Record, address: str, page_title: str) -> str:
    fields = {"title": record.heading, "page": page_title, "address": f"{address}#{record.anchor}"}
    fields["defines"] = ", ".join(record.defines)  # so that a term's definition ranks high
    head = "".join(
        f'<meta data-pagefind-meta="{name}[content]" content="{html.escape(text)}">'
        for name, text in fields.items()
    )
    body = "".join(f"<p>{html.escape(text)}</p>" for text in record.paragraphs)
    return f'<html lang="en"><head>{head}</head><body>{body}</body></html>'


def _documents(site: Path, address: str) -> list[str]:
    source = (site / address).read_text("utf-8")
    article = source[source.index("<article") : source.rindex("</article>")]
    # Coloured code is not prose, and has most of the tags, which are slow to parse.
    soup = BeautifulSoup(re.sub(r"(?s)<pre>.*?</pre>", "<pre></pre>", article), "html.parser")
    return [_document(record, address, _words(soup.h1)) for record in records(soup)]


def write_index(app: Sphinx, failure: Exception | None) -> None:
    if failure or app.builder.format != "html":
        return
    addresses = [f"{page}.html" for page in sorted(app.env.found_docs)]
    with ProcessPoolExecutor(min(available_cores(), 4)) as pool:
        documents = list(pool.map(partial(_documents, Path(app.outdir)), addresses))
    with TemporaryDirectory() as name:
        folder = Path(name)
        for place, document in enumerate(chain.from_iterable(documents)):
            (folder / f"{place}.html").write_text(document, "utf-8")
        subprocess.run([sys.executable, "-m", "pagefind", "--silent", "--site", name], check=True)
        files = {
            path.name: base64.b64encode(path.read_bytes()).decode()
            for pattern in NEEDED
            for path in folder.rglob(pattern)
        }
    Path(app.outdir, "search-files.js").write_text(f"const SEARCH_FILES = {json.dumps(files)};")


def _replace_sphinx_search(app: Sphinx) -> None:
    app.builder.search = False


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", _replace_sphinx_search)
    app.connect("build-finished", write_index)
    return {"parallel_read_safe": True}
