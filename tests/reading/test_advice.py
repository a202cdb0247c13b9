"""The arguments that a message spells out give the right graph when they are passed."""

import ast
import re

import numpy as np
import pytest
from writers import SEPARATORS, TABLES, as_text, edges, random_graph

ARGUMENT = re.compile(r'\b([a-z]+)=(True|False|\d+|"[^"]*"|\[[^\]]*\]|\([^)]*\))')
PATH = "1-2 2-3 3-4"
ALL_PAIRS = "i,j,kin,talk\n1,2,1,1\n1,3,0,0\n1,4,1,0\n2,3,0,1\n2,4,0,0\n3,4,1,1\n"


def message_of(read, content, options):
    try:
        read(content, **options)
    except ValueError as error:
        return str(error)
    return read.notice


def advice_after(cue, message):
    """The arguments from the cue to the end of its clause."""
    clause = re.split(r";|, or |, and if ", message[message.index(cue) :])[0]
    advice = {name: ast.literal_eval(value) for name, value in ARGUMENT.findall(clause)}
    assert advice, message
    return advice


@pytest.mark.parametrize(
    ("content", "options", "cue", "right"),
    [
        ("Ann,Bo\nP1,P2\nP2,P3\nP3,P4\n", {}, "is not one", "Ann-Bo P1-P2 P2-P3 P3-P4"),
        ("Ann,Bo\n1,2\n2,3\n3,4\n", {}, "is not one", f"Ann-Bo {PATH}"),
        ("Ann,Bo,Cy\n1,2,3\n2,3\n3\n", {}, "is not one", "Ann-Bo Ann-Cy 1-2 1-3 2-3"),
        ("kuka,kenet\nAna,Bo\nBo,Cy\n", {}, "is a header", "Ana-Bo Bo-Cy"),
        ("kuka,kenet\nAna,Bo\nBo,Cy\n", {"columns": (0, 1)}, "is a header", "Ana-Bo Bo-Cy"),
        ("0,1\n1,2\n2,3\n3,4\n1,3\n", {}, "is a header", f"{PATH} 1-3"),
        ("from,to,h\n1,2,1\n2,3,5\n3,4,2\nTotal,,8\n", {}, "totals", PATH),
        ("from,to,h\n1,2,1\n2,3,5\n3,4,2\n,Summe,8\n", {"weights": "h"}, "totals", PATH),
        ("from,to,h\n1,2,1\n2,3,5\n3,4,2\n,,8\n", {}, "totals", PATH),
        ("from,to\n,1\n1,2\n2,3\n3,4\n", {}, "a blank means", PATH),
        ("1 2\n2 3\n3 4\n5\n", {}, "other end is no one", PATH),
        ("1 2\n2 3\n3 4\n5\n", {}, "its neighbours", PATH),
        ("1,2\n2,3\n3,4\n1,NA\n2,-1\n", {}, "mean no one", PATH),
        ("id,infector\n1,0\n2,1\n3,2\n4,3\n", {}, "means no one", PATH),
        ("1 2 3\n2 3\n3 4\n4 1\n", {}, "its neighbours", f"{PATH} 1-3 1-4"),
        ("# 1\n2 3\n3 4\n# 3\n2 1\n", {}, "the others are edges", PATH),
        ("% bip\na b\nb c\n", {}, "as they stand", "a-b b-c"),
        ("i,j,met up\n1,2,1\n2,3,1\n3,4,1\n1,4,0\n", {}, "means no edge", PATH),
        (
            "i,j,kin,h\n1,2,1,2\n2,3,0,1\n3,4,0,3\n1,4,1,0\n1,3,0,0\n",
            {"weights": "h"},
            "no edge",
            PATH,
        ),
        (ALL_PAIRS, {"weights": "talk"}, "pass", PATH),
        (ALL_PAIRS, {}, "every row", f"{PATH} 1-3 1-4 2-4"),
        ("i,j,tie\n1,2,1\n2,3,1\n3,4,0\n", {}, "as no edge", PATH),
        ("i,j,tie\n1,2,1\n2,3,1\n3,4,1\n1,3,0\n1,4,9\n", {}, "no answer", PATH),
        ("from,to,minutes\n1,2,5\n2,3,1\n3,4,2\n", {}, "to use them", PATH),
        ("1 2 {'weight': 2} # a\n2 3 {'weight': 1} # b\n3 4 {'weight': 5} # c\n", {}, "them", PATH),
        ("1 2 0.5\n2 3 1.5\n3 4 2\n1 2 1\n", {}, "holds them", PATH),
        ("1 2\n2 3\n3 4\n" * 3, {}, "its repeats", PATH),
        ("from,to,h\n1,2,5\n2,3,NA\n3,4,2\n", {"weights": "h"}, "no contact", PATH),
        (",gym,pub,zoo\nAna,1,0,1\nBo,0,1,0\n", {}, "join each", "Ana-gym Ana-zoo Bo-pub"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", {}, "means no one", "a-b"),
        ("1,2,5\n2,3,7\n3,1,9\n", {}, "an adjacency matrix", "1-2 2-3 1-3"),
    ],
)
def test_advice_that_fits_the_file_gives_the_right_graph(read, content, options, cue, right):
    advice = advice_after(cue, message_of(read, content, options))
    assert read(content, **options | advice) == edges(right)


@pytest.mark.parametrize("form", TABLES)
def test_advice_on_small_tables_of_every_form(read, form, fewer):
    """Advice is passed where it is true of the file: its format, its ends, or its weights."""
    rng, followed = np.random.default_rng(list(form.__name__.encode())), 0
    for separator in SEPARATORS * (30 // fewer):
        rows, graph = form(random_graph(rng, rng.integers(3, 9)), separator, rng)
        text = as_text(rows, separator, rng)
        message = message_of(read, text, {})
        advice = {name: ast.literal_eval(value) for name, value in ARGUMENT.findall(message)}
        advice = {name: advice[name] for name in ("columns", "weights") if name in advice}
        if f'format="{TABLES[form]}"' in message:
            advice = {"format": TABLES[form]} | {k: v for k, v in advice.items() if k == "columns"}
        if advice and "TRUE" not in text:
            assert read(text, **advice) == set(map(frozenset, graph.edges)), (text, message)
            followed += 1
    assert followed


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 -2\n3 2 4\n",
        "%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 2\n3 2 4\n",
        "%%MatrixMarket matrix coordinate complex hermitian\n3 3 2\n2 1 2 1\n3 2 4 0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1e200\n3 2 4\n",
        ",1,2,3\n1,0,1e200,0\n2,1e200,0,2\n3,0,2,0\n",
        "1 2 {'weight': -1}\n2 3 {'weight': 2}\n",
        "1 2 {'weight': 3}\n2 3 {}\n",
    ],
)
def test_weights_that_would_be_refused_are_not_advised(read, content):
    assert read(content) == edges("1-2 2-3")
    assert "ignored weights" in read.notice and "weights=" not in read.notice
    with pytest.raises(ValueError, match="a weight must be a number"):
        read(content, weights="weight")


def test_a_header_that_names_the_ends_is_not_called_a_list_of_neighbours(read):
    assert "adjlist" not in message_of(read, "source,target,h\n1,2,1\n2,3,5\nTotal,,6\n", {})
