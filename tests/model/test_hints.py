"""What a new user is told on writing one thing for another."""

import inspect
import pathlib
import re
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from models import sir

import sirlib as sl

KARATE = sl.Graph.from_edges(nx.karate_club_graph().edges)
P = sl.Poisson(5)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: sl.SIR(P, beta=1, gamma=1), "write infection_rate="),
        (lambda: sl.SIR(P, beta=1, gamma=1), "write recovery_rate="),
        (lambda: sl.SI(P, infection_rate=1, gamma=1), "use SIR"),
        (lambda: sl.ReedFrost(P, beta=1), "write p="),
        (lambda: sl.SIR(P, 1, 1), "SIR(network, infection_rate=1"),
        (lambda: sl.simulate(sir(), 9, executor=ThreadPoolExecutor), "ThreadPoolExecutor()"),
        (lambda: sir(n=100), "simulate(model, n)"),
        (lambda: sir(vacination=0.1), "choose from network, infected"),
        (lambda: sir([3, 2, 2, 1]), "Tabulated.from_degrees("),
        (lambda: sir(np.array([3, 2, 2, 1])), "configuration_graph("),
        (lambda: sir([(0, 1), (1, 2)]), "Graph.from_edges("),
        (lambda: sir(pd.DataFrame({"a": ["x", "y", "z"], "b": ["y", "z", "x"]})), "from_frame("),
        (lambda: sir(pd.DataFrame(np.ones((3, 3)))), "from_frame("),
        (lambda: sir(pd.DataFrame(np.ones((3, 3)))), "csr_array("),
        (lambda: sl.Graph.from_edges(pd.DataFrame(np.ones((4, 3)))), "from_frame("),
        (lambda: sir(np.ones((3, 3))), "csr_array("),
        (lambda: sir({1: 0.5, 3: 0.5}), "Tabulated("),
        (lambda: sir(5), "Poisson(5)"),
        (lambda: sir("contacts.csv"), "read_graph('contacts.csv')"),
        (lambda: sir(pathlib.Path("contacts.csv")), "read_graph('contacts.csv')"),
        (lambda: sir(infected=10), "use index_cases"),
        (lambda: sir(index_cases=0.01), "infected=0.01"),
        (lambda: sir(KARATE, index_cases=0), "index_cases=[0]"),
        (lambda: sir(nx.path_graph([7, 8]), index_cases=8), "index_cases=[8]"),
        (lambda: sir(nx.path_graph("ab"), index_cases="a"), "index_cases=['a']"),
        (lambda: sl.limit(sir(), [1]), "infected=0.01 in the model; with infected=0, s0"),
        (lambda: sl.limit(sir(infection_rate=0.1), [1]), "infected=0.01"),
        (lambda: sl.covariance(sir(), [1]), "infected=0.01"),
    ],
)
def test_an_error_names_the_remedy(call, remedy):
    with pytest.raises((TypeError, ValueError), match=re.escape(remedy)):
        call()


def test_the_signature_is_still_shown():
    assert "infection_rate" in inspect.signature(sl.SIR).parameters


def test_infected_one_warns_and_infects_everyone():
    with pytest.warns(UserWarning, match="index_cases=1") as caught:
        model = sir(infected=1)
    assert sl.final_size(model) == pytest.approx(1)
    assert pathlib.Path(caught[0].filename).name == "models.py"


def test_vaccination_one_warns_where_it_could_be_a_label():
    with pytest.warns(UserWarning, match=re.escape("vaccination=[1]")):
        assert sl.r0(sir(KARATE, vaccination=1)) == 0


def test_a_number_that_is_also_a_label_warns_and_stays_a_number():
    with pytest.warns(UserWarning, match=re.escape("index_cases=[33]")):
        model = sir(KARATE, infection_rate=0, index_cases=33)
    assert sl.simulate(model).summary.total_infected.item() == 33


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "first"),
    [({"infected": 1.0}, 34), ({"index_cases": [33]}, 1), ({"index_cases": 3}, 3)],
)
def test_a_plain_start_is_not_questioned(options, first):
    model = sir(KARATE, infection_rate=0, **options)
    assert sl.simulate(model).summary.total_infected.item() == first
