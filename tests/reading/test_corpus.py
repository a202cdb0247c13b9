"""A file that the release 88df0c5 reads rightly is read the same today.

A case in corpus/*.toml has the file's `text`, and may have its name as `file`, its encoding as
`saved_as`, and the `arguments` of read_graph. Its `labels` are in the graph's order, and its
`edges` read one~other, or one~other=weight. These two are the release's results: if a case fails,
mend the reader and leave the case alone.
"""

import gzip
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import sirlib as sl

HERE = Path(__file__).parent
CASES = {
    f"{path.stem}/{name}": case
    for path in sorted(HERE.glob("corpus/*.toml"))
    for name, case in tomllib.loads(path.read_text("utf-8")).items()
}
pytestmark = pytest.mark.filterwarnings("ignore::sirlib.GraphNotice")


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
