"""Live figures: the figure named `fig-live-NAME` gets its chapter's data and `live/NAME.js`.

Only the site changes. The picture that the cell drew stays, for wherever no script runs.
"""

import html
import json
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from sirlib.style import COLOURS

PREFIX = "fig-live-"


def _figures(doctree: nodes.document) -> dict[str, nodes.figure]:
    named = {label: figure for figure in doctree.findall(nodes.figure) for label in figure["ids"]}
    return {label.removeprefix(PREFIX): named[label] for label in named if label.startswith(PREFIX)}


def _data(app: Sphinx, page: str, name: str) -> dict[str, Any] | None:
    run = Path(app.env.mystnb_config.output_folder, f"{page}.ipynb")
    for cell in json.loads(run.read_text("utf-8"))["cells"]:
        for output in cell.get("outputs", []):
            if name in output.get("metadata", {}).get("live", {}):
                return output["metadata"]["live"][name]
    return None


def add_stages(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    colours = "; ".join(f"--{name}: {COLOURS[name]}" for name in ("S", "I", "R", "SI", "control"))
    for name, figure in _figures(doctree).items():
        if (data := _data(app, page, name)) is None:
            raise ExtensionError(f'{page}: {PREFIX}{name} needs a call of bt.live("{name}", ...)')
        stage = f'<div class="stage" style="{colours}" data-live="{html.escape(json.dumps(data))}">'
        figure["classes"].append("live-figure")
        figure.insert(0, nodes.raw("", f"{stage}</div>", format="html"))


def add_scripts(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None and (names := list(_figures(doctree))):
        app.add_css_file("live/live.css")
        # Not modules, which a page that is opened from a folder may not load.
        for name in ["shared", *names]:
            app.add_js_file(f"live/{name}.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", add_stages)
    app.connect("html-page-context", add_scripts)
    return {"parallel_read_safe": True}
