"""What Pajek, GraphML, GEXF and GML share: vertices with attributes, and edges between them."""

import html
import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from sirlib import _arguments as check
from sirlib.model.conversion import counted, ignored_weights
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options
from sirlib.reading.weights import COUNT, count_notes, parse_weights


def unescaped(text: str) -> str:
    """Only complete references, so that R&D and a&copy stay as they are."""
    return re.sub(r"&#?\w{1,32};", lambda match: html.unescape(match[0]), text)


def as_attributes(items: Iterable[tuple[str, str]]) -> dict[str, str]:
    """An edge's attributes. One that has several values keeps them all, and so is no number."""
    found: dict[str, str] = {}
    for name, value in items:
        found[name] = f"{found[name]} and {value}" if name in found else value
    return found


class Declared:
    """A graph as a file declares it, filled in by the file's reader."""

    def __init__(self, options: Options) -> None:
        self.ids: list[str] = []
        self.attributes: dict[str, dict[int, str]] = defaultdict(dict)
        self.notes: list[str] = []
        self.graphs = 1
        self.directed = False
        self._options, self._ends = options, array("i")
        self._usable: Counter[str] = Counter()  # on how many edges each attribute is a weight
        self._not_all_ones: set[str] = set()
        self._weights: list[str] = []  # as the file spells them, if they are wanted
        self._weightless = 0

    def add_edge(self, one: int, other: int, attributes: dict[str, str]) -> None:
        self._ends.extend((one, other))
        if (wanted := self._options.weights) is not None:
            self._weights.append(attributes.get(str(wanted), ""))
        for name, text in attributes.items():
            try:
                number = float(text.replace(",", "."))
            except ValueError:
                number = math.nan
            self._usable[name] += 0 <= number <= 1e100 or text in self._options.missing
            if number != 1:
                self._not_all_ones.add(name)
            if number == 0 and name == ("weight" if "weight" in attributes else "value"):
                self._weightless += 1

    def listing(self, usual: str) -> Listing:
        """`usual` is the attribute that labels a vertex in this format."""
        options = self._options
        labels, notes = self._chosen(options) if options.labels is not None else self._usual(usual)
        if options.labels is None and labels == self.ids and (name := self._name_attribute()):
            notes.append(
                f"labelled vertices by id (for their names, pass {options.spell('labels', name)})"
            )
        if self.graphs > 1:
            notes.append(
                f"read only the first of {self.graphs:,} graphs (save another in a file of its own)"
            )
        notes += self.notes
        if self.directed:
            notes.append("ignored directions")
        listing = Listing(np.array(self._ends, dtype=np.int32).reshape(-1, 2), labels, notes)
        if options.weights is not None:
            return self._with_weights(listing)
        notes += self._of_ignored_weights(len(listing.pairs))
        if self._weightless:
            notes.append(f"kept {counted(self._weightless, 'edge')} declared with weight 0")
        return listing

    def _of_ignored_weights(self, edges: int) -> list[str]:
        name = "weight" if "weight" in self._not_all_ones or not self._usable["value"] else "value"
        if name not in self._not_all_ones:
            return []
        usable = [key for key, times in self._usable.items() if times == edges and key != "id"]
        if name in usable:
            return [ignored_weights(self._options.spell("weights", name))]
        others = " or ".join(self._options.spell("weights", key) for key in usable)
        note = f"ignored weights, since not every edge has one number, 0 or more, as its {name!r}"
        return [f"{note} (every edge has one for {others})" if others else note]

    def _with_weights(self, listing: Listing) -> Listing:
        pairs, labels, notes, _ = listing
        options = self._options
        if pairs.size and options.weights not in self._usable:
            choices = list(dict.fromkeys([*self._usable, COUNT]))
            check.one_of(options.name("weights"), options.weights, choices)
            return listing

        def place(edge: int) -> str:
            return "the edge from {!r} to {!r}".format(*(labels[end] for end in pairs[edge]))

        weights, doubts = parse_weights(self._weights, place, options)
        if pairs.size and options.weights not in self._not_all_ones:
            doubts.append(f"the attribute {options.weights!r} is 1 for every edge")
        return Listing(pairs, labels, notes + count_notes("attribute", options) + doubts, weights)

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
