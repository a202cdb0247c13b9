"""What a user of a release wrote or stored still works."""

import inspect
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sirlib as sl

STORE = """
import inspect, pickle, sys, pandas, scipy, sirlib as sl
graph = sl.Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
models = [
    sl.SIR(graph, infection_rate=9, infectious_period=scipy.stats.lognorm(1), recovered=["d"]),
    sl.SIR(sl.PowerLaw(2.5), infection_rate=2, infectious_period=sl.Gamma(2, 1), infected=0.1),
    sl.ReedFrost(sl.Poisson(5), p=0.5, vaccination=sl.edgewise(0.1)),
]
table = pandas.DataFrame({"total_infected": [7]})
calls = {name: list(inspect.signature(getattr(sl, name)).parameters)
         for name in sl.__all__ if name != "GraphNotice"}
checks = sl.Checks()
checks.mean("Thm 1", "size", [1, 2, 3], 2)
stored = [(m, sl.r0(m)) for m in models], sl.Ensemble(9, "graph", table, table), calls, checks
sys.stdout.buffer.write(pickle.dumps((sl.__file__, *stored)))
"""


@pytest.fixture(scope="module", params=["661baae", "88df0c5"])
def released(request, tmp_path_factory):
    folder, root = tmp_path_factory.mktemp("release"), Path(__file__).parents[1]
    archive = ["git", "archive", "--output", folder / "old.zip", request.param, "sirlib"]
    if not shutil.which("git") or subprocess.run(archive, cwd=root).returncode:
        pytest.skip("needs the git history")
    shutil.unpack_archive(folder / "old.zip", folder)
    file, *stored = pickle.loads(subprocess.check_output([sys.executable, "-c", STORE], cwd=folder))
    assert Path(file).resolve().is_relative_to(folder.resolve())
    return stored


def test_its_pickles_open(released):
    models, ensemble, _, checks = released
    assert [sl.r0(model) for model, _ in models] == pytest.approx([r0 for _, r0 in models])
    assert ensemble.summary.total_infected.tolist() == [7]
    assert checks.table.verdict.tolist() == ["pass"] and "Thm 1" in repr(checks)


def test_its_arguments_are_all_there_in_order(released):
    for name, arguments in released[2].items():
        public = [argument for argument in arguments if not argument.startswith("_")]
        now = inspect.signature(getattr(sl, name)).parameters
        assert [argument for argument in now if argument in public] == public
