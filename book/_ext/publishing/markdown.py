"""A resolved page as the Markdown that plain Jupyter renders."""

import posixpath
import re
from collections.abc import Iterable
from urllib.parse import urljoin

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError

from publishing import addresses, boxes


def escape(text: str) -> str:
    text = re.sub(r"[\\`*_|~]|(?<=\])\(", r"\\\g<0>", text.replace("\n", " "))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace("$", "<span>$</span>")


def fenced(text: str, language: str = "") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


class Markdown:
    """Paragraphs and formulas each take one line, so that they survive inside a quotation."""

    def __init__(self, env: BuildEnvironment, page: str) -> None:
        self.env, self.page = env, page

    def blocks(self, parts: Iterable[nodes.Node]) -> str:
        return "\n\n".join(filter(None, map(self.block, parts)))

    def block(self, node: nodes.Node) -> str:
        match node:
            case nodes.target() | nodes.comment():
                return ""
            case nodes.title():
                chapter = _depth(node) == 1 and boxes.chapter(self.env, self.page)
                number = f"{chapter}. " if chapter else ""
                return f"{'#' * _depth(node)} {number}{self.inline(node.children)}"
            case nodes.paragraph():
                return re.sub(r"^(\d+(?=[.)] )|(?=[-+#>]))", r"\1\\", self.inline(node.children))
            case nodes.math_block():
                number = node.get("label") and self._number("displaymath", node)
                tag = rf" \tag{{{number}}}" if number else ""
                return f"$${' '.join(node.astext().split())}{tag}$$"
            case nodes.literal_block():
                return fenced(node.astext(), node.get("language", ""))
            case nodes.bullet_list() | nodes.enumerated_list():
                return self._list(node)
            case nodes.table():
                return self._table(node)
            case nodes.block_quote():
                return _quoted(self.blocks(node.children))
            case nodes.container():
                return self.blocks(node.children)
            case _ if boxes.is_box(node):
                return _quoted(f"**{self.heading(node)}**\n\n{self.blocks(boxes.contents(node))}")
        raise self._unknown(node)

    def heading(self, box: nodes.Element) -> str:
        return self.inline(boxes.heading(self.env, self.page, box))

    def caption(self, figure: nodes.figure) -> str:
        words = self.inline(figure.next_node(nodes.caption).children)
        return f"**Fig. {self._number('figure', figure)}.** {words}"

    def inline(self, parts: Iterable[nodes.Node]) -> str:
        return "".join(map(self._span, parts))

    def _span(self, node: nodes.Node) -> str:
        match node:
            case nodes.Text():
                return escape(node.astext())
            case nodes.math():
                # A bare bar would end the cell of a table.
                tex = node.astext().replace(r"\|", r"\Vert ").replace("|", r"\vert ")
                return f"${' '.join(tex.split())}$"
            case nodes.literal():
                return f"`{' '.join(node.astext().split())}`"
            case nodes.emphasis():
                return f"*{self.inline(node.children)}*"
            case nodes.strong():
                return f"**{self.inline(node.children)}**"
            case nodes.reference():
                words, address = self.inline(node.children), self._address(node)
                return f"[{words}]({address})" if address else self._cited(node, words)
            case nodes.inline() | nodes.target():
                return self.inline(node.children)
        raise self._unknown(node)

    def _address(self, reference: nodes.reference) -> str:
        """Where a reference leads, if that is off this page and can be reached from anywhere."""
        address = reference.get("refuri", "")
        if not reference.get("internal"):
            return address
        if addresses.site() and address.partition("#")[0]:
            return urljoin(f"{addresses.site()}/{self.page}.html", address)
        return ""

    def _cited(self, reference: nodes.reference, words: str) -> str:
        """The words of a link that can lead nowhere. A bare title would not read as a name."""
        file, _, anchor = reference.get("refuri", "").partition("#")
        page, anchor = self.page, anchor or reference.get("refid")
        if file:
            page = posixpath.normpath(posixpath.join(page, "..", file)).removesuffix(".html")
        if page not in self.env.titles:
            return words
        text, chapter = reference.astext(), boxes.chapter(self.env, page)
        if text == self.env.titles[page].astext():
            return f"Chapter {chapter}, “{words}”" if chapter else f"“{words}” in the book"
        if (page, anchor, text) in self.env.get_domain("std").labels.values():
            elsewhere = f"Chapter {chapter}" if chapter else "the book"
            return f"“{words}” in {'this notebook' if page == self.page else elsewhere}"
        return words

    def _number(self, counter: str, node: nodes.Element) -> str:
        return boxes.number(self.env, self.page, counter, node["ids"][0])

    def _list(self, node: nodes.Element) -> str:
        items = []
        for place, item in enumerate(node.children, node.get("start", 1)):
            marker = "- " if isinstance(node, nodes.bullet_list) else f"{place}. "
            items.append(marker + self.blocks(item).replace("\n", "\n" + " " * len(marker)))
        return "\n".join(items)

    def _table(self, node: nodes.table) -> str:
        head, *body = ([self.blocks(cell) for cell in row] for row in node.findall(nodes.row))
        return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *body])

    def _unknown(self, node: nodes.Node) -> ExtensionError:
        return ExtensionError(f"{self.page}: a notebook has no form for {type(node).__name__}")


def _depth(node: nodes.Node) -> int:
    return isinstance(node, nodes.section) + (_depth(node.parent) if node.parent else 0)


def _quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.split("\n"))
