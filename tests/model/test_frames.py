import io
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from models import sir

import sirlib as sl
from sirlib.model.graph import find_vertices

BIG = 2**53
DAYS = pd.to_datetime(["2020-03-01", "2020-03-02", "2020-03-03"])
HOMES = pd.DataFrame({"home": list("AABB"), "a": [1, 2, 1, 3], "b": [2, 3, 2, 1]})
IN_HOMES = (("home", "a"), ("home", "b"))


def noticed(make, *values, **options):
    """The graph, and its notice without the name of the source."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        graph = make(*values, **options)
    assert [(n.category, n.filename) for n in notices] in ([], [(sl.GraphNotice, __file__)])
    return graph, str(notices[0].message).partition(": ")[2] if notices else ""


def made(frame, columns=("a", "b"), **options):
    frame = pd.DataFrame(frame)
    before = frame.copy()
    result = noticed(sl.Graph.from_frame, frame, columns=columns, **options)
    assert frame.equals(before)
    return result


def advised(error):
    return eval(re.search(r"pass missing=(\[.*\])", str(error.value))[1])


@pytest.mark.parametrize("weights", [None, "h", "count"])
@pytest.mark.parametrize("dtype", [None, str, "category"])
def test_the_graph_is_that_of_read_graph(tmp_path, weights, dtype):
    path = tmp_path / "contacts.csv"
    path.write_text("b,h,a\n5,2,8\n8,0.5,5\n3,1,3\n-1,4,6\n9,-1,5\n2,7,\n5,3,8\n9,,3\n")
    options = {"columns": ("a", "b"), "weights": weights, "missing": ["", "-1"]}
    expected, said = noticed(sl.read_graph, path, **options)
    graph, notice = made(pd.read_csv(path, dtype=dtype), **options)
    assert list(map(str, graph.labels)) == expected.labels.tolist() == list("853692")
    assert graph.edges.tolist() == expected.edges.tolist() == [[0, 1], [1, 4], [2, 4]]
    assert np.array_equal(graph.weights, expected.weights)
    assert "dropped 2 pairs with a missing end" in notice and "dropped 1 loop" in notice
    assert all(change in said for change in notice.split("; "))


@pytest.mark.parametrize(
    ("a", "b", "labels"),
    [
        ([1003, 1001], [1001, 1002], [1003, 1001, 1002]),
        (["007", "7"], ["7", "NA"], ["007", "7", "NA"]),
        ([BIG + 1, 2], [2.0, 0.5], [BIG + 1, 2, 0.5]),
        ([2.0, 3.0], [3.0, 4.0], [2, 3, 4]),
        (np.array([2**64 - 1, 5], dtype="uint64"), [5, -5], [2**64 - 1, 5, -5]),
        (pd.Categorical(["y", "x"], ["w", "x", "y"]), pd.Categorical(["x", "z"]), list("yxz")),
        (pd.array([BIG + 1, BIG], "Int64"), pd.array([BIG, 1], "Int64"), [BIG + 1, BIG, 1]),
        (pd.array([1, 2], "Float64"), pd.Categorical([2, 3]), [1, 2, 3]),
        (pd.array(["x", "y"], "string"), pd.Series(["y", 3], dtype=object), ["x", "y", 3]),
        (DAYS[:2], DAYS[1:].as_unit("s"), list(DAYS)),
        ([(1, 2), (3,)], [(3,), (4, 5)], [(1, 2), (3,), (4, 5)]),
    ],
)
def test_labels_are_kept_and_name_vertices(a, b, labels):
    graph, notice = made({"a": a, "b": b, "h": [0.5, 2]}, weights="h")
    graph = pickle.loads(pickle.dumps(graph))
    assert repr(graph.labels.tolist()) == repr(labels) and notice == ""
    assert graph.edges.tolist() == [[0, 1], [1, 2]] and graph.weights.tolist() == [0.5, 2]
    with warnings.catch_warnings(action="error"):
        assert find_vertices(graph, "cases", labels[::-1]).tolist() == [2, 1, 0]


@pytest.mark.parametrize(
    ("columns", "first", "immune", "second"),
    [(IN_HOMES, ("A", 1), ("A", 3), ("A", 2)), (("a", "b"), 3, 1, 2)],
)
def test_labels_go_into_a_model_and_come_out(columns, first, immune, second):
    graph, _ = made(HOMES, columns)
    model = sir(graph, infection_rate=1e9, index_cases=[first], vaccination=[immune])
    cases = sl.simulate(pickle.loads(pickle.dumps(model)), transmissions=True, seed=1).transmissions
    assert cases.vertex.tolist() == [first, second] and cases.infector.tolist() == [None, first]


def test_labels_that_may_not_be_as_meant_get_a_notice():
    graph, notice = made({"a": [7, 8], "b": ["8", "x"]})
    assert graph.labels.tolist() == [7, "8", 8, "x"] and "kept 8 and '8' as two" in notice
    text = f"a,b\n{BIG + 1},{BIG}\n1,{BIG + 1}\n2,\n"
    graph, notice = made(pd.read_csv(io.StringIO(text)), missing=[None])
    assert graph.labels[:2].tolist() == [BIG + 1, BIG] and "'b' holds floats" in notice
    graph, notice = made(pd.read_csv(io.StringIO(text), dtype=str), missing=[None])
    assert graph.degrees.tolist() == [2, 1, 1, 0] and "floats" not in notice


@pytest.mark.parametrize("columns", [IN_HOMES, [["home", "a"], ["home", "b"]]])
def test_several_columns_name_a_vertex(columns):
    graph, notice = made(HOMES, columns)
    assert graph.labels.tolist() == [(home, k) for home in "AB" for k in (1, 2, 3)]
    assert graph.edges.tolist() == [[0, 1], [1, 2], [3, 4], [3, 5]] and notice == ""


def test_an_end_is_no_one_if_any_of_its_columns_is():
    frame = {"h": ["A", "?", "B"], "m": [1, 1, 1], "g": ["A", "C", "A"], "k": [-1, 2, 1]}
    graph, _ = made(frame, (("h", "m"), ("g", "k")), missing=["?", -1])
    assert graph.labels.tolist() == [("A", 1), ("C", 2), ("B", 1)]
    assert graph.edges.tolist() == [[0, 2]]


def test_columns_are_labels_and_not_positions():
    frame = pd.DataFrame([[3, "x", "y"]], columns=[2, 0, 1])
    graph, _ = made(frame, (0, 1), weights=2)
    assert graph.labels.tolist() == ["x", "y"] and graph.weights.tolist() == [3]
    assert made(frame, frame.columns[1:])[0].labels.tolist() == ["x", "y"]
    assert made(frame.set_axis([0, 1, 2], axis=1), (1, 2), weights=0)[0].weights.tolist() == [3]


def test_a_tuple_that_is_a_column_is_that_column():
    frame = pd.DataFrame({("a", "id"): [1], ("a", "h"): ["A"], ("b", "id"): [2], ("b", "h"): ["B"]})
    assert made(frame, (("a", "id"), ("b", "id")))[0].labels.tolist() == [1, 2]
    assert made(frame, (list(frame)[:2], list(frame)[2:]))[0].labels[1] == (2, "B")
    with pytest.raises(ValueError, match="got 'a', which names none"):
        made(frame)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "ab"}, "two ends"),
        ({"columns": {"a", "b"}}, "two ends"),
        ({"columns": ("a", "b", "h")}, "two ends"),
        ({"columns": ("a", "c")}, "'c', which names none"),
        ({"columns": (0, 1)}, "0, which names none"),
        ({"columns": ((), ())}, "names none"),
        ({"columns": ("a", "h")}, "'h', which names 2"),
        ({"columns": ("a", "a")}, "two different ends"),
        ({"columns": (("a", "b"), "b")}, "same number"),
        ({"weights": "w"}, "weights .* names none"),
        ({"weights": "b"}, "a column of an end"),
        ({"weights": [1.5]}, 'or be "count"'),
    ],
)
def test_a_bad_choice_lists_the_columns(options, message):
    with pytest.raises((TypeError, ValueError), match=rf"{message}.*\['a', 'b', 'h', 'h'\]"):
        made(pd.DataFrame([[1, 2, 3, 4]], columns=list("abhh")), **options)


@pytest.mark.parametrize(
    ("frame", "missing", "message"),
    [
        ("contacts.csv", (), "must be a pandas DataFrame"),
        (HOMES[:0], (), r"must have rows.*\['home', 'a', 'b'\]"),
        (HOMES, [1, 2, 3], "leaves none"),
        (HOMES, [("A", 1)], "single values"),
        (HOMES, {"a": 1}, "single values"),
        (HOMES.assign(b=[1, [2, 3], 2, 1]), (), r"index 1 has \[2, 3\] in column 'b'.*explode"),
    ],
)
def test_what_gives_no_graph_is_refused(frame, missing, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sl.Graph.from_frame(frame, columns=("a", "b"), missing=missing)


@pytest.mark.parametrize(
    "b",
    [
        [2, None, -1],
        ["2", "", "-1"],
        pd.array([2, None, -1], "Int64"),
        pd.array(["x", None, "-1"], "string"),
        pd.Categorical([2, None, -1]),
        np.array([DAYS[0], pd.NaT, -1], dtype=object),
    ],
)
def test_a_blank_is_refused_with_advice_that_works(b):
    frame = pd.DataFrame({"a": [5, 6, 7], "b": b}).set_axis([40, 30, 40])
    with pytest.raises(ValueError, match="index 30 has no value in column 'b'") as error:
        made(frame, missing=-1)
    for missing in advised(error), [np.nan, "-1"], [pd.NA, -1.0], np.array(["", "-1"]):
        assert made(frame, missing=missing)[0].degrees.tolist() == [1, 1, 0, 0]


def test_a_lone_code_is_not_its_letters():
    assert made({"a": ["N", "A"], "b": ["A", "NA"]}, missing="NA")[0].labels.tolist() == ["N", "A"]


def test_a_code_is_matched_exactly():
    graph, _ = made({"a": [BIG, "007"], "b": [BIG + 1, 7]}, missing=[str(BIG + 1), 7])
    assert graph.labels.tolist() == [BIG, "007"]


@pytest.mark.parametrize("bad", [np.inf, 1e101, "often", "1_0", True, pd.Timedelta(1, "s")])
def test_a_bad_weight_is_refused_by_its_row(bad):
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 3], "h": [2, bad]}, index=["p", "q"])
    with pytest.raises(ValueError, match="index 'q' has the weight"):
        made(frame, weights="h")


@pytest.mark.parametrize("h", [[2, None], [2, -9], ["2", "-9"], pd.array([2, None], "Int64")])
def test_a_weight_that_may_be_a_code_gets_advice_that_works(h):
    frame = {"a": [1, 2], "b": [2, 3], "h": h}
    with pytest.raises(ValueError, match="index 1 has") as error:
        made(frame, weights="h")
    graph, notice = made(frame, weights="h", missing=advised(error))
    assert graph.weights.tolist() == [2, 0] and notice == "took 1 missing weight as 0"


def test_a_row_that_is_no_edge_needs_no_weight():
    graph, _ = made({"a": [1, 2], "b": [2, -1], "h": [3, None]}, weights="h", missing=-1)
    assert graph.weights.tolist() == [3]


def test_a_column_named_count_comes_first():
    graph, notice = made({"a": [1, 2], "b": [2, 1], "count": [3, 4]}, weights="count")
    assert graph.weights.tolist() == [7] and "did not count repeats" in notice


def test_from_edges_says_when_a_frame_of_numbers_leaves_vertices_on_no_edge():
    frame = pd.DataFrame({"a": [1001, 1002], "b": [1002, 1003]})
    graph, notice = noticed(sl.Graph.from_edges, frame)
    assert (graph.n, graph.m) == (1004, 2)
    assert re.search("1,001 on no edge.*from_frame.*n=1004", notice)
    for given in (frame, 1004), (frame - 1001,), (frame.to_numpy(),), (frame.astype(str),):
        assert noticed(sl.Graph.from_edges, *given)[1] == ""


@pytest.mark.parametrize("other", ["2.0", " 2", 2])
def test_labels_that_differ_only_in_spelling_get_a_notice(other):
    frame = pd.DataFrame({"a": ["1", "2"], "b": [other, "3"]})
    with pytest.warns(sl.GraphNotice, match=f"kept '2' and {other!r} as two vertices"):
        assert sl.Graph.from_frame(frame, columns=("a", "b")).n == 4


@pytest.mark.parametrize("code", [-1, "-1"])
def test_a_code_matches_its_spelling_as_a_float(code):
    frame = pd.DataFrame({"a": ["x", "y"], "b": ["y", "-1.0"]})
    with pytest.warns(sl.GraphNotice, match="missing end"):
        assert sl.Graph.from_frame(frame, columns=("a", "b"), missing=[code]).n == 2
