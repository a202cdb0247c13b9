import io
import pickle
import tarfile

import networkx as nx
import numpy as np
import pytest
from writers import edges


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def tar(stream):
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.txt"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            "Git LFS.*lfs pull",
        ),
        ("/annex/objects/MD5E-s9--00.csv\n", "git-annex"),
        ("404: Not Found", "download the file again"),
        ("\n<!DOCTYPE html>\n<html>", "HTML page"),
        ('<?xml version="1.0"?>\n<gxl></gxl>', "neither GraphML nor GEXF"),
        ("DL N=3\nFORMAT = FULLMATRIX\nDATA:\n0 1 0\n1 0 1\n0 1 0\n", "UCINET DL.*GraphML"),
        ("// rooms\nstrict graph {\na -- b\n}\n", "Graphviz"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n", "GDF"),
        ("*Node data\nID\na\nb\n*Tie data\nfrom to\na b\n", "VNA"),
        ("c rooms\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("4 4\n2 3 4\n1 3\n1 2\n1\n", "METIS"),
        ("('a', 'b')\n('b', 'c')\n", "Python or R prints"),
        ("0 0 0 1 1 2 2 3\n1 2 3 2 4 3 4 4\n", "transpose"),
        ("3\n1\n2\n2\n", "one field.*Tabulated.from_degrees"),
        (saved(lambda file: nx.write_multiline_adjlist(nx.path_graph(3), file)), "multiline"),
        (saved(lambda file: nx.write_graph6(nx.path_graph(3), file)), "graph6"),
        (saved(lambda file: np.save(file, np.eye(3))), "numpy array"),
        (b"PK\x03\x04", "workbook.*pandas.*Graph.from_frame"),
        (b"\xd0\xcf\x11\xe0", "workbook.*pandas.*Graph.from_frame"),
        (b"PAR1\x15", "Parquet.*pandas.*Graph.from_frame"),
        ("# 7\n8 2\n9 1\n# 8\n9 4\n6 1\n", "LGL.*Read_Lgl"),
        ("# Ana\nBo 0.5\nCy\n# Di\n# Bo\nCy 2\n", "LGL"),
        ("# Ana\nBo\nCy\n# Bo\nCy\n", "LGL"),
        (saved(tar), "tar archive"),
        (pickle.dumps(nx.path_graph(3)), "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_file_of_another_kind_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "# 4\n1 2\n2 3\n3 4\n",
        "# 4\n# 5\n1 2\n2 3\n4 3\n",  # the graph's size
        "# 1\n1 2\n# 2\n2 3\n# 3\n3 4\n",  # grouped by the first end
        "# 2\n1 2\n# 3\n2 3\n# 4\n3 4\n",  # and by the second
        "# 2019\n1 2\n2 3\n# 2020\n3 4\n",
        "# 1\n3 2\n3 4\n# 2\n1 2\n",
    ],
)
def test_numbers_in_comments_do_not_make_a_file_lgl(read, content):
    assert read(content) == edges("1-2 2-3 3-4")


@pytest.mark.parametrize(("more", "options"), [("", {}), (" 5", {"weights": 2})])
def test_konects_two_modes_are_numbered_as_in_pajek(read, more, options):
    content = "% bip positive\n" + "2 1\n1 1\n1 2\n2 3\n".replace("\n", more + "\n")
    assert read(content, **options) == edges("2-3 1-3 1-4 2-5")
    assert read.labels == list("12345") and "adding 2" in read.notice
    assert read(content, columns=(0, 1)) == edges("1-2 2-3")
    with pytest.raises(ValueError, match="numbers the vertices of each mode from 1"):
        read(content.replace("2 3", "2 x"))


def test_a_format_told_only_by_its_name(read):
    with pytest.raises(ValueError, match="Trivial Graph Format"):
        read("1 Ana\n2 Bo\n#\n1 2\n", "rooms.tgf")
    assert read("1 2\n", "rooms.tgf", format="edgelist") == edges("1-2")


@pytest.mark.parametrize("first", ["graph", "dl", "version", "<a>", "c", "[a]", "Creator"])
def test_a_label_like_a_signature_is_a_label(read, first):
    assert read(f"{first} x\nx y\ny {first}\n") == edges(f"{first}-x x-y y-{first}")
