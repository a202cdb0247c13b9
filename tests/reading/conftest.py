import warnings

import pytest

import sirlib as sl


@pytest.fixture
def read(tmp_path):
    """The edges that some content gives. The labels and the notice are kept as attributes."""

    def read(content, name="edges.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            graph = sl.read_graph(path, **options)
        assert [notice.category for notice in notices] in ([], [sl.GraphNotice])
        read.notice = str(notices[0].message) if notices else ""
        read.labels = graph.labels.tolist()
        return {frozenset(graph.labels[edge]) for edge in graph.edges}

    return read
