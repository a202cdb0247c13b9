"""A file that the release 88df0c5 reads rightly is read the same today.

A case in corpus/*.toml has the file's `text`, and may have its name as `file`, its encoding as
`saved_as`, and the `arguments` of read_graph. Its `labels` are in the graph's order, and its
`edges` read one~other, or one~other=weight. These two are the release's results: if a case fails,
mend the reader and leave the case alone. A file whose name ends in .gz is gzipped.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import pytest

import sirlib as sl

HERE = Path(__file__).parent
RELEASE = "88df0c5"
IN_THE_RELEASE = """
import json, pathlib, sys, sirlib
sys.path.append(sys.argv[1])
from test_corpus import CASES, read_case
graphs = {name: read_case(case, pathlib.Path()) for name, case in CASES.items()}
print(json.dumps([sirlib.__file__, graphs]))
"""
pytestmark = pytest.mark.filterwarnings("ignore::sirlib.GraphNotice")


def new_case(lines, labels, pairs, **arguments):
    """A case that TOML cannot hold in a few lines."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    edges = sorted(sorted([numbers[one], numbers[other]]) for one, other in pairs)
    names = list(map(str, numbers))
    return {
        "text": "\n".join(lines),
        "arguments": arguments,
        "labels": " | ".join(names),
        "edges": " | ".join(f"{names[one]}~{names[other]}" for one, other in edges),
    }


def long_edge_list():
    """After many comments, the two ends share no vertex in the first 20,000 rows."""
    pairs = [(k, k + 20_000) for k in range(20_010)]
    lines = ["# a comment"] * 1001 + [f"{one} {other} 7" for one, other in pairs]
    return new_case(lines, chain(*pairs), pairs)


def long_adjacency_list():
    """The first row is long, and is no header, since its neighbours have rows far below."""
    rows = {"hub": [f"p{k}" for k in range(2100, 2600)]}
    rows |= {f"p{k}": [f"p{k + 1}", f"p{k + 2}"] if k < 1500 else [] for k in range(2600)}
    pairs = [(vertex, other) for vertex in rows for other in rows[vertex]]
    return new_case([" ".join([vertex, *rows[vertex]]) for vertex in rows], rows, pairs)


CASES = {
    f"{path.stem}/{name}": case
    for path in sorted(HERE.glob("corpus/*.toml"))
    for name, case in tomllib.loads(path.read_text("utf-8")).items()
} | {
    "long-edge-list": long_edge_list(),
    "long-adjacency-list": long_adjacency_list(),
    "range-and-none": new_case(["7 1 2"], [1, 2], [(1, 2)], columns=range(1, 3), missing=None),
}


def read_case(case, folder):
    path = folder / case.get("file", "graph.txt")
    data = case["text"].encode(case.get("saved_as", "utf-8"))
    path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
    graph = sl.read_graph(path, **case.get("arguments", {}))
    labels = graph.labels.tolist()
    edges = [f"{labels[one]}~{labels[other]}" for one, other in graph.edges]
    if graph.weights is not None:
        edges = [f"{edge}={w:.15g}" for edge, w in zip(edges, graph.weights, strict=True)]
    return " | ".join(labels), " | ".join(edges)


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_recorded_graph(name, tmp_path):
    case = CASES[name]
    assert read_case(case, tmp_path) == (case["labels"], case["edges"])


@pytest.mark.slow
def test_the_record_is_what_the_release_gives(tmp_path):
    archive = ["git", "archive", "--output", tmp_path / "old.zip", RELEASE, "sirlib"]
    if not shutil.which("git") or subprocess.run(archive, cwd=HERE.parents[1]).returncode:
        pytest.skip("needs the git history")
    shutil.unpack_archive(tmp_path / "old.zip", tmp_path)
    command = [sys.executable, "-W", "ignore", "-c", IN_THE_RELEASE, HERE]
    file, graphs = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert Path(file).resolve().is_relative_to(tmp_path.resolve())
    assert graphs == {name: [case["labels"], case["edges"]] for name, case in CASES.items()}
