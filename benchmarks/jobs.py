"""The jobs that are timed. They use only what the release 88df0c5 has too."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import sirlib as sl

Job = Callable[[], object]
TIMES = np.linspace(0, 15, 100)
N = 10**6
POISSON, POWER_LAW = sl.Poisson(5), sl.PowerLaw(2.5, minimum=2)
SETUP = "m = sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1, infected=0.01)\n"
rng = np.random.default_rng(0)


def model(network: object, shape: float = 1, **start: object) -> sl.SIR:
    period = sl.Exponential(1) if shape == 1 else sl.Gamma(shape, 1)
    return sl.SIR(
        network, infection_rate=1, infectious_period=period, **start or {"infected": 0.01}
    )


def ours(epidemic: sl.Epidemic, n: int | None = None, **options: object) -> Job:
    options = {"times": TIMES, "workers": 1, "progress": False} | options
    return partial(sl.simulate, epidemic, n, **options)


def sizes(epidemic: sl.SIR, n: int, runs: int) -> Job:
    return ours(epidemic, n, runs=runs, times=None, method="generations")


def minor(n: int) -> Job:
    graph = sl.configuration_graph(POISSON, n)
    return ours(sl.SIR(graph, infection_rate=0.1, recovery_rate=1), runs=1000)


def si_paths(workers: int) -> Job:
    epidemic, times = sl.SI(POISSON, infection_rate=1, infected=0.1), np.linspace(0, 3, 12)
    return ours(epidemic, 2000, runs=4000, times=times, method="graph", workers=workers)


def delayed_models(graph: sl.Graph) -> dict[str, sl.Epidemic]:
    weighted = sl.Graph.from_edges(graph.edges, graph.n, weights=rng.lognormal(0, 1, graph.m))
    seir = partial(sl.SEIR, infection_rate=1, recovery_rate=1, infected=0.01)
    return {
        "exponential latent periods": seir(graph, latent_period=sl.Exponential(2)),
        "Gamma latent periods": seir(graph, latent_period=sl.Gamma(4, 2)),
        "lognormal weights": model(weighted),
        "Gamma latent periods and weights": seir(weighted, latent_period=sl.Gamma(4, 2)),
    }


_CRITICAL = sl.SIR(POISSON, infection_rate=0.25, recovery_rate=1, index_cases=1000)
GENERATIONS = {  # the model, n and the runs
    "n = 10¹²": (model(POISSON), 10**12, 100),
    "Gamma periods, n = 10¹²": (model(POISSON, 2), 10**12, 100),
    "Poisson(1000), n = 10¹²": (model(sl.Poisson(1000)), 10**12, 3),
    "R₀ = 1 with 1,000 index cases, n = 10⁹": (_CRITICAL, 10**9, 30),
    "power law, n = 10⁶": (model(POWER_LAW), N, 30),
    "power law, n = 10⁹": (model(POWER_LAW), 10**9, 3),
    "power law, n = 10¹²": (model(POWER_LAW), 10**12, 1),
}


def _edge_list(path: Path, share: float, form: str) -> None:
    edges = round(5 * N * share)
    np.savetxt(path, rng.integers(edges // 5, size=(edges, 2)), form, ",")


def _adjacency_list(path: Path, share: float) -> None:
    n = round(N * share)
    with path.open("w") as file:
        for vertex, degree in enumerate(rng.poisson(5, n)):
            print(vertex, *rng.integers(n, size=degree), file=file)


def _matrix(path: Path, share: float) -> None:
    n = round(5000 * share**0.5)
    upper = np.triu(rng.random((n, n)) < 10 / n, 1)
    np.savetxt(path, upper | upper.T, "%d", ",")


FILES = {  # each writes a file with the given fraction of the cells
    "5,000,000 edges between numbers": partial(_edge_list, form="%d"),
    "5,000,000 edges between names": partial(_edge_list, form="p%d"),
    "an adjacency list of 5,000,000 edges": _adjacency_list,
    "a 5,000 × 5,000 matrix": _matrix,
}


def _reading(write: Callable[[Path, float], None]) -> Job:
    write(path := Path("graph.txt"), 0.2)
    return partial(sl.read_graph, path)


def _graph() -> sl.Graph:
    return sl.configuration_graph(POISSON, N, seed=0)


def _new_graphs(shape: float, n: int, runs: int) -> Job:
    return ours(model(POISSON, shape, index_cases=1), n, runs=runs, times=None, method="graph")


def _first_result() -> Job:
    script = f"import sirlib as sl\n{SETUP}sl.simulate(m, 10**6)"
    return partial(subprocess.run, [sys.executable, "-c", script], check=True)


_BASE, _WEAK = model(POISSON), sl.SIR(POISSON, infection_rate=0.1, recovery_rate=1)
AGAINST_RELEASE: dict[str, tuple[Callable[[], Job], int]] = {  # what makes the job, and its rounds
    "Graph method, one index case, n = 30, 20,000 runs": (lambda: _new_graphs(1, 30, 20_000), 5),
    "Graph method, SI from 10%, n = 2,000, 12 times, 4,000 runs": (lambda: si_paths(1), 7),
    "Graph method, Gamma periods, one index case, n = 100,000, 100 runs": (
        lambda: _new_graphs(2, 10**5, 100), 7,
    ),
    "Graph method, n = 10⁷": (lambda: ours(_BASE, 10**7, method="graph", times=[1, 2]), 3),
    "Graph method, 1,000 minor outbreaks on new graphs, n = 100,000": (
        lambda: ours(_WEAK, 10**5, runs=1000, times=None, method="graph"), 3,
    ),
    "Graph method, simple graphs, n = 2,000, 200 runs": (
        lambda: ours(_BASE, 2000, runs=200, simple=True), 7,
    ),
    "Graph method, power law, n = 300, 1,000 runs": (
        lambda: ours(model(POWER_LAW), 300, runs=1000, method="graph"), 7,
    ),
    "Counts method, n = 100, 10,000 runs": (lambda: ours(_BASE, 100, runs=10**4), 15),
    "Counts method, n = 1,000, 10,000 runs": (lambda: ours(_BASE, 1000, runs=10**4), 7),
    "Counts method, n = 100, one run": (lambda: ours(_BASE, 100), 2000),
    "Counts method, n = 10,000": (lambda: ours(_BASE, 10**4), 500),
    "Counts method, n = 100,000": (lambda: ours(_BASE, 10**5), 100),
    "Counts method, n = 1,000,000": (lambda: ours(_BASE, N), 31),
    "Counts method, n = 10,000,000": (lambda: ours(_BASE, 10**7), 7),
    "Counts method with 64-bit counts, n = 150,000,000": (lambda: ours(_BASE, 150 * N), 1),
    "Counts method, power law": (lambda: ours(model(POWER_LAW), N), 31),
    "Given graph, exponential periods": (lambda: ours(model(_graph())), 15),
    "Given graph, Gamma periods": (lambda: ours(model(_graph(), 2)), 15),
    **{
        f"Given graph, {name}": (lambda name=name: ours(delayed_models(_graph())[name]), 15)
        for name in delayed_models(sl.Graph.from_edges([(0, 1)]))
    },
    "Wiring a graph": (lambda: _graph, 15),
    "1,000 minor outbreaks on a given graph": (lambda: minor(10**7), 101),
    **{
        f"Generations method, {name}": (partial(sizes, *job), 3 if job[2] == 1 else 15)
        for name, job in GENERATIONS.items()
    },
    "First result in a new process": (_first_result, 7),
    **{
        f"Reading a fifth of {name}": (partial(_reading, write), 3) for name, write in FILES.items()
    },
}  # fmt: skip
