"""Each chapter as a notebook that needs only sirlib and Jupyter."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from execution.keys import effort
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import sirlib
from publishing import addresses, boxes, code
from publishing.markdown import Markdown, escape, fenced

FOLDED = {"jupyter": {"source_hidden": True}}


def write(app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None and context["page_source_suffix"] == ".ipynb":
        path = Path(app.outdir, addresses.notebook_path(page))
        path.parent.mkdir(exist_ok=True)
        nbformat.write(Chapter(app.env, page, doctree).notebook(), path)


class Chapter:
    """Prose comes from the resolved page, and code and outputs from the run that made the page."""

    def __init__(self, env: BuildEnvironment, page: str, doctree: nodes.document) -> None:
        self.env, self.page, self.doctree = env, page, doctree
        self.markdown = Markdown(env, page)
        self.run = nbformat.read(Path(env.mystnb_config.output_folder, f"{page}.ipynb"), 4)
        for cell in self.run.cells:
            if cell.cell_type == "code":  # progress bars, which the page leaves out too
                cell.outputs = [shown for shown in cell.outputs if shown.get("name") != "stderr"]

    def notebook(self) -> NotebookNode:
        cells = [*self._cells(), *self._references()]
        sources = [cell.source for cell in self.run.cells if cell.cell_type == "code"]
        tools = code.toolkit([code.standalone(source) for source in sources])
        first = next(i for i, cell in enumerate(cells) if cell.cell_type == "code")
        cells[first:first] = new_markdown_cell(self._note()), new_code_cell(tools, metadata=FOLDED)
        for place, cell in enumerate(cells):
            cell.id = f"cell-{place}"
        names = "kernelspec", "language_info"
        return new_notebook(cells=cells, metadata={name: self.run.metadata[name] for name in names})

    def _cells(self) -> Iterator[NotebookNode]:
        prose: list[nodes.Node] = []
        for node in _in_order(self.doctree):
            if prose and (
                _is_cell(node) or boxes.is_solution(node) or isinstance(node, nodes.title)
            ):
                if text := self.markdown.blocks(prose):
                    yield new_markdown_cell(text)
                prose = []
            if _is_cell(node):
                yield from self._code(node)
            elif boxes.is_solution(node):
                yield self._solution(node)
            else:
                prose.append(node)
        if prose:
            yield new_markdown_cell(self.markdown.blocks(prose))

    def _code(self, node: nodes.Element) -> Iterator[NotebookNode]:
        cell = self.run.cells[node["cell_index"]]
        metadata: dict[str, Any] = FOLDED if node.get("hide_mode") else {}
        outputs = [_stored(output) for output in cell.outputs]
        if _holds_parameters(cell):
            yield new_markdown_cell("### Parameters")  # for the note's link, and Jupyter's contents
            metadata = {"tags": ["parameters"]}
        yield new_code_cell(code.standalone(cell.source), metadata=metadata, outputs=outputs)
        for figure in node.findall(nodes.figure):
            yield new_markdown_cell(self.markdown.caption(figure))

    def _solution(self, solution: nodes.Element) -> NotebookNode:
        """One cell, since nothing can fold several. Its code is there to read and to copy."""
        parts, pictures = [], {}
        for node in boxes.contents(solution):
            if not _is_cell(node):
                parts.append(self.markdown.block(node))
                continue
            cell = self.run.cells[node["cell_index"]]
            parts.append(fenced(code.standalone(cell.source), "python"))
            for output in cell.outputs:
                data = output.get("data", {})
                if "image/png" in data:
                    name = f"figure-{len(pictures) + 1}.png"
                    pictures[name] = {"image/png": data["image/png"]}
                    parts.append(f"![The figure that this code draws](attachment:{name})")
                elif "text/html" in data:
                    # On one line, since a blank one would end the HTML.
                    tables = BeautifulSoup(data["text/html"], "html.parser")("table")
                    parts += (" ".join(str(table).split()) for table in tables)
                else:
                    parts.append(fenced(output.get("text") or data["text/plain"]))
            parts += map(self.markdown.caption, node.findall(nodes.figure))
        summary = f"<details><summary>{self.markdown.heading(solution)}</summary>"
        text = "\n\n".join([summary, *filter(None, parts), "</details>"])
        return new_markdown_cell(text, **({"attachments": pictures} if pictures else {}))

    def _references(self) -> Iterator[NotebookNode]:
        links = (link.get("refuri", "") for link in self.doctree.findall(nodes.reference))
        cited = {link.rpartition("/")[2] for link in links}
        entries = [
            f"- {escape(citation.formatted_entry.text.render_as('plaintext'))}"
            for citation in self.env.get_domain("cite").citations
            if f"{Path(citation.bibliography_key.docname).name}.html#{citation.citation_id}"
            in cited
        ]
        if entries:
            yield new_markdown_cell("\n".join(["## References", "", *entries]))

    def _note(self) -> str:
        book, install = f"*{self.env.config.html_title}*", "`pip install .` in a copy of its source"
        if addresses.site():
            book = f"[{book}]({addresses.site()}/{self.page}.html)"
        if addresses.repository():
            install = f"`pip install git+{addresses.repository()}`"
        own = ""
        if any(map(_holds_parameters, self.run.cells)):
            own = "To use your own numbers, change the cell under [Parameters](#Parameters). "
        return (
            f"> **Running this notebook.** It is a page of {book}, and needs only the package "
            f"sirlib {sirlib.__version__}, which you get with {install}. {own}Run all cells in "
            "order; click a folded one to read it. The text and the solutions describe the "
            "book's own run, and stay as they are when you change a parameter. The stored "
            f"outputs were made at {effort()} effort. A rerun is at quick effort, which takes "
            "fewer runs, unless you first enter `%env SIRLIB_BOOK_EFFORT=full` in a cell."
        )


def _holds_parameters(cell: NotebookNode) -> bool:
    return "parameters" in cell.metadata.get("tags", [])


def _is_cell(node: nodes.Node) -> bool:
    return isinstance(node, nodes.container) and node.get("nb_element") == "cell_code"


def _in_order(parent: nodes.Element) -> Iterator[nodes.Node]:
    for node in parent.children:
        if isinstance(node, nodes.section):
            yield from _in_order(node)
        elif "toctree-wrapper" not in node.get("classes", []):
            yield node


def _stored(output: NotebookNode) -> NotebookNode:
    """A picture as its PNG alone: Jupyter will not move a slider until it has run the cell."""
    if "image/png" in output.get("data", {}):
        return nbformat.v4.new_output("display_data", {"image/png": output.data["image/png"]})
    if "data" in output:
        return nbformat.v4.new_output("display_data", output.data)
    return output
