import networkx as nx
import numpy as np
import pytest
from models import sir

import sirlib as sl

PATH = nx.path_graph(["Ana", "Bo", "Cy"])
TEN = nx.path_graph(10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"infection_rate": 1e308}, "infection_rate must be 0 or between 1e-100 and 1e100"),
        ({"infection_rate": -1}, "infection_rate must be 0 or more, got -1"),
        ({"recovery_rate": np.nan}, "recovery_rate must be finite, got nan"),
        ({"recovery_rate": None}, "got neither"),
        ({"recovery_rate": 1, "infectious_period": sl.Constant(1)}, "got both"),
        ({"infected": 0.6, "recovered": 0.6}, "sum to at most 1"),
        ({"infected": 0.5000001, "recovered": 0.5}, "got infected=0.5000001 and recovered=0.5$"),
        (
            {"network": TEN, "infected": 0.5, "recovered": range(7)},
            "infected must fit .* 3 of 10, got infected=0.5; .* room for 3/10",
        ),
        (
            {"network": TEN, "infected": lambda k: 0.5, "recovered": 0.2, "vaccination": range(7)},
            r"3 of 10, got infected\(1\)=0.5 and recovered=0.2;",
        ),
        (
            {"network": sl.PowerLaw(2.5), "infected": lambda k: k > 5000, "recovered": 0.5},
            r"got infected\(\d+\)=1.0 and recovered=0.5",
        ),
        ({"network": TEN, "recovered": range(10)}, "leave a vertex to infect, got all 10 named"),
        ({"network": PATH, "index_degrees": [1] * 4}, "length of index_degrees .* 3 .* got 4"),
        ({"infected": lambda k: 0.1, "index_cases": 2}, "got a function of degree"),
        ({"infected": lambda k: k / 10}, r"infected\(11\) must be between 0 and 1"),
        ({"vaccination": 2}, "vaccination must be between 0 and 1"),
        ({"infected": 0.1, "index_cases": 2}, "needs infected=0"),
        ({"index_cases": 1, "index_degrees": [1]}, "not both"),
        ({"index_cases": 0}, "index_cases"),
        ({"index_degrees": []}, "at least one"),
        ({"index_cases": [0]}, "only on a graph"),
        ({"network": PATH, "index_cases": ["Di"]}, "'Di'"),
        ({"network": PATH, "index_cases": ["Bo", "Bo"]}, "'Bo' twice"),
        ({"network": PATH, "index_cases": ["Bo"], "recovered": ["Bo"]}, "'Bo' named as both"),
        ({"network": PATH, "index_cases": ["Bo"], "vaccination": ["Bo"]}, "'Bo' named as both"),
        ({"network": PATH, "index_cases": 4}, "at most the 3"),
        ({"network": PATH, "index_degrees": [2, 2]}, "the graph has 1"),
    ],
)
def test_bad_values_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        sir(**options)


def test_reed_frost_needs_a_probability():
    with pytest.raises(ValueError, match="p must be between"):
        sl.ReedFrost(sl.Poisson(5), p=1.5)


def test_si_takes_no_recovery_rate():
    with pytest.raises(TypeError, match="recovery_rate"):
        sl.SI(sl.Poisson(5), infection_rate=1, recovery_rate=1)


def test_a_named_immune_vertex_blocks_the_way():
    model = sl.SI(PATH, infection_rate=1, index_cases=["Ana"], vaccination=["Bo"])
    assert (sl.simulate(model, runs=20).summary.total_infected == 1).all()
