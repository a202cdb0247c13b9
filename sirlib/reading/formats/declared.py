"""What Pajek, GraphML, GEXF and GML share: vertices with attributes, and edges between them."""

import html
import re
from array import array
from collections import Counter, defaultdict

import numpy as np

from sirlib import _arguments as check
from sirlib.model.conversion import counted
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options


def unescaped(text: str) -> str:
    """Only complete references, so that R&D and a&copy stay as they are."""
    return re.sub(r"&#?\w{1,32};", lambda match: html.unescape(match[0]), text)


class Declared:
    """A graph as a file declares it, filled in by the file's reader."""

    def __init__(self, ids: list[str]) -> None:
        self.ids = ids
        self.attributes: dict[str, dict[int, str]] = defaultdict(dict)
        self.notes: list[str] = []
        self.graphs = 1
        self.directed = False
        self._ends = array("i")
        self._weighted, self._weightless = False, 0

    def add_edge(self, one: int, other: int, weight: str | None = None) -> None:
        self._ends.extend((one, other))
        try:
            number = float(weight or 1)
        except ValueError:
            number = 1
        self._weighted |= number != 1
        self._weightless += number == 0

    def listing(self, usual: str, options: Options) -> Listing:
        """`usual` is the attribute that labels a vertex in this format."""
        labels, notes = self._chosen(options) if options.labels is not None else self._usual(usual)
        if options.labels is None and labels == self.ids and (name := self._name_attribute()):
            notes.append(
                f"labelled vertices by id (for their names, pass {options.spell('labels', name)})"
            )
        if self.graphs > 1:
            notes.append(
                f"read only the first of {self.graphs:,} graphs (save another in a file of its own)"
            )
        notes += self.notes + ["ignored directions"] * self.directed
        notes += ["ignored weights"] * self._weighted
        if self._weightless:
            notes.append(f"kept {counted(self._weightless, 'edge')} declared with weight 0")
        return Listing(np.array(self._ends, dtype=np.int32).reshape(-1, 2), labels, notes)

    def _usual(self, attribute: str) -> tuple[list[str], list[str]]:
        given = self.attributes.get(attribute, {}) if attribute != "id" else {}
        labels = [given.get(vertex, id) for vertex, id in enumerate(self.ids)]
        if len(set(labels)) == len(labels):
            return labels, []
        return self.ids, ["labelled vertices by id, since their labels repeat"]

    def _name_attribute(self) -> str | None:
        for name, values in self.attributes.items():
            if name.lower() not in ("name", "label", "names", "title"):
                continue
            complete = len(set(values.values()) - {""}) == len(self.ids)
            if complete and any(values[v] != id for v, id in enumerate(self.ids)):
                return name
        return None

    def _chosen(self, options: Options) -> tuple[list[str], list[str]]:
        name, argument = options.labels or "", options.name("labels")
        if name == "id" and name not in self.attributes:
            return self.ids, []
        check.one_of(argument, name, list(dict.fromkeys(["id", *self.attributes])))
        labels = [self.attributes[name].get(vertex, "") for vertex in range(len(self.ids))]
        rule = f"{argument} must name an attribute that tells all vertices apart, got {name!r}"
        if "" in labels and "" not in options.missing:
            raise ValueError(f"{rule}, which vertex {self.ids[labels.index('')]!r} lacks")
        for label, times in Counter(labels).items():
            if times > 1 and label not in options.missing:
                raise ValueError(f"{rule}, which is {check.shown(label)} for {times:,} of them")
        return labels, []
