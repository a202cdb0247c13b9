"""GML. networkx refuses repeated edges, letters beyond ASCII, and igraph's NaN and Inf."""

import re

from sirlib import _arguments as check
from sirlib.reading.formats.declared import Declared, as_attributes, unescaped
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options

_List = list[tuple[str, "str | _List"]]
_TOKEN = re.compile(r'[#%].*|"[^"]*+"|[\[\]]|[^\s\[\]"]+|"')
_KEY = re.compile(r"[^\W\d]\S*")
_BARE_ID = re.compile(r'^([ \t]*(?:id|source|target) )([^"\n]+)$', re.MULTILINE)


def read_gml(text: str, options: Options) -> Listing:
    try:
        graph = _declared(text, options)
    except ValueError as error:
        try:  # Gephi puts no quotes around an id, which then runs to the end of its line
            graph = _declared(_BARE_ID.sub(r'\1"\2"', text), options)
        except ValueError:
            raise error from None
    return graph.listing("label")


def _declared(text: str, options: Options) -> Declared:
    if not (graphs := _lists(_parsed(text), "graph")):
        raise ValueError("this is not valid GML: it has no graph")
    graph = Declared(options)
    graph.graphs, graph.directed = len(graphs), _values(graphs[0]).get("directed", "0") != "0"
    numbers: dict[str, int] = {}
    for node in map(_values, _lists(graphs[0], "node")):
        if (id := _id(node, "id")) in numbers:
            raise ValueError(f"this is not valid GML: two nodes have the id {check.shown(id)}")
        numbers[id] = len(numbers)
        for name in (name for name in node if name != "id"):
            graph.attributes[name][numbers[id]] = node[name]
    graph.ids = list(numbers)
    for items in _lists(graphs[0], "edge"):
        edge = _values(items)
        one, other = _id(edge, "source"), _id(edge, "target")
        if unknown := [end for end in (one, other) if end not in numbers]:
            raise ValueError(f"this is not valid GML: no node has the id {unknown[0]!r}")
        given = ((k, v) for k, v in items if isinstance(v, str) and k not in ("source", "target"))
        graph.add_edge(numbers[one], numbers[other], as_attributes(given))
    return graph


def _parsed(text: str) -> _List:
    open_lists: list[_List] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "#%":
            continue
        if key is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, match.start()) + 1
            raise ValueError(f"this is not valid GML: line {line} has a stray {check.shown(token)}")
        else:
            value: str | _List = [] if token == "[" else _text(token)
            open_lists[-1].append((key, value))
            if isinstance(value, list):
                open_lists.append(value)
            key = None
    if key is not None or len(open_lists) > 1:
        raise ValueError("this is not valid GML: it ends before its last ]")
    return open_lists[0]


def _text(token: str) -> str:
    if token.startswith("NP.FLOAT64("):  # as networkx writes numpy's floats
        return token.removeprefix("NP.FLOAT64(").removesuffix(")")
    if token[0] != '"':
        return token
    return unescaped(" ".join(token[1:-1].split()) if "\n" in token else token[1:-1])


def _lists(items: _List, name: str) -> list[_List]:
    return [value for key, value in items if key.lower() == name and isinstance(value, list)]


def _values(items: _List) -> dict[str, str]:
    return {key: value for key, value in items if isinstance(value, str)}


def _id(values: dict[str, str], name: str) -> str:
    if name not in values:
        raise ValueError(f"this is not valid GML: {check.shown(values)} has no {name}")
    id = values[name]
    return str(int(id)) if re.fullmatch(r"[-+]?[0-9]{1,99}", id) else id
