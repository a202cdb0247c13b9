"""GraphML and GEXF. networkx drops nested graphs in silence, and refuses mixed directions."""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

from sirlib.reading.formats.declared import Declared, as_attributes
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options

_Attributes = Callable[[Element], dict[str, str]]
_STRUCTURE = ("graph", "nodes", "edges", "node", "edge", "hyperedge")


def read_graphml(text: str, options: Options) -> Listing:
    root = _parsed(text, "GraphML")
    names: dict[str | None, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.findall("key"):
        name = names[key.get("id")] = key.get("attr.name") or key.get("id", "")
        for kind in defaults:
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("default")):
                defaults[kind][name] = default.strip()

    def attributes(element: Element) -> dict[str, str]:
        found = dict(defaults[element.tag])
        for data in element.findall("data"):
            if len(data) == 0:
                found[names.get(data.get("key"), data.get("key", ""))] = (data.text or "").strip()
            elif label := data.findtext(".//NodeLabel", "").strip():  # as yEd writes it
                found["label"] = label
        return found

    return _declared(root, "GraphML", attributes, options).listing("id")


def read_gexf(text: str, options: Options) -> Listing:
    root = _parsed(text, "GEXF")
    titles: dict[tuple[str | None, str | None], str] = {}
    edge_defaults = {"weight": "1"}  # which Gephi leaves out
    for group in root.findall("graph/attributes"):
        for attribute in group:
            kind, id = group.get("class"), attribute.get("id", "")
            # An edge attribute with this id is the weight, when that changes over time.
            title = id if (kind, id) == ("edge", "weight") else attribute.get("title") or id
            titles[kind, id] = title
            if kind == "edge" and (default := attribute.findtext("default")):
                edge_defaults[title] = default.strip()

    def attributes(element: Element) -> dict[str, str]:
        found = {name: value for name in ("label", "weight") if (value := element.get(name))}
        values = []
        for given in element.findall("attvalues/attvalue"):
            key = given.get("for") or given.get("id", "")
            values.append((titles.get((element.tag, key), key), given.get("value", "")))
        if element.tag == "edge":
            return edge_defaults | found | as_attributes(values)
        return found | dict(values)

    return _declared(root, "GEXF", attributes, options).listing("label")


def _parsed(text: str, kind: str) -> Element:
    try:
        root = fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))  # its encoding no longer applies
    except ParseError as error:
        raise ValueError(f"this is not valid {kind}: {error}") from None
    for element in root.iter():  # namespaces differ by version and by writer
        element.tag = element.tag.rpartition("}")[2]
    return root


def _parts(graph: Element) -> Iterator[Element]:
    """A graph's structure, nested graphs included, in the order of the file."""
    waiting = [graph]
    while waiting:
        yield (element := waiting.pop())
        waiting += [child for child in reversed(element) if child.tag in _STRUCTURE]


def _declared(root: Element, kind: str, attributes: _Attributes, options: Options) -> Declared:
    if not (graphs := root.findall("graph")):
        raise ValueError(f"this is not valid {kind}: it has no graph")
    graph, parts = Declared(options), list(_parts(graphs[0]))
    graph.graphs = len(graphs)
    numbers: dict[str, int] = {}

    def vertex(element: Element, name: str) -> int:
        if (id := element.get(name)) is None:
            raise ValueError(f"this is not valid {kind}: an element <{element.tag}> has no {name}")
        return numbers.setdefault(id, len(numbers))

    for node in (part for part in parts if part.tag == "node"):
        number = vertex(node, "id")
        for name, value in attributes(node).items():
            graph.attributes[name][number] = value
    declared, groups = len(numbers), 0
    for part in parts:
        directions = [part.get(name) for name in ("edgedefault", "defaultedgetype", "type")]
        graph.directed |= "directed" in directions or part.get("directed") in ("true", "1")
        if part.tag == "edge":
            graph.add_edge(vertex(part, "source"), vertex(part, "target"), attributes(part))
        elif part.tag == "hyperedge":
            raise ValueError("the graph has hyperedges; write each as the pairs that it joins")
        elif part.tag == "node":
            groups += any(child.tag in ("graph", "nodes") for child in part)
    graph.ids = list(numbers)
    if groups:
        graph.notes.append("flattened nested graphs, keeping each group as a vertex")
    if 0 < declared < len(numbers):
        graph.notes.append(f"added vertices that only edges name, such as {graph.ids[declared]!r}")
    return graph
