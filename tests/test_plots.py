import re

import numpy as np
import pytest
from agreement import assert_mean
from matplotlib.figure import Figure
from matplotlib.path import Path
from models import sir

import sirlib as sl

MODEL = sir(infected=0.05)


@pytest.fixture(scope="module")
def ensemble():
    return sl.simulate(MODEL, 10**4, runs=2000, times=[0, 1, 2], seed=1)


@pytest.fixture
def at_1(ensemble):
    return ensemble.paths.xs(1, level="time") / 10**4


def test_a_drawn_ellipse_holds_its_share_of_runs(at_1):
    ax = sl.plot_ellipses(MODEL, 10**4, [1], level=0.8, ax=Figure().subplots())
    assert_mean(Path(ax.lines[-1].get_xydata()).contains_points(at_1[["S", "I"]]), 0.8)


def test_a_drawn_band_holds_its_share_of_runs(ensemble, at_1):
    ax = sl.plot_band(MODEL, ensemble, of="I", level=0.8, ax=Figure().subplots())
    times, heights = ax.collections[0].get_paths()[0].vertices.T
    assert_mean(at_1.I.between(*np.unique(heights[times == 1])), 0.8)


def test_bad_input():
    with pytest.raises(ValueError, match="times="):
        sl.plot_band(MODEL, sl.simulate(MODEL, 100))
    with pytest.raises(ValueError, match="level"):
        sl.plot_ellipses(MODEL, 100, [1], level=95)


@pytest.mark.parametrize(
    "model",
    [
        sir(),
        sir(infectious_period=sl.Gamma(2, 1)),
        sl.ReedFrost(sl.Poisson(5), p=0.5),
        sir(infection_rate=0.01),
    ],
)
def test_an_ensemble_draws_its_major_outbreaks_if_it_has_any(model):
    ensemble = sl.simulate(model, 1000, runs=200, times=range(12), seed=1)
    ax, major = ensemble.plot(Figure().subplots(), level=0.6), ensemble.summary.major
    shown = ensemble.paths.R.xs(11, level="time")[major == major.any()]
    assert [line.get_label() for line in ax.lines] == ["S", "I", "R"]
    assert ax.lines[2].get_ydata()[-1] == shown.median()
    times, heights = ax.collections[2].get_paths()[0].vertices.T
    assert np.unique(heights[times == 11]) == pytest.approx(np.unique(shown.quantile([0.2, 0.8])))
    assert f"{len(shown)} of 200" in ax.get_title()


def test_a_plot_that_cannot_be_drawn_names_one_that_can(ensemble):
    with pytest.raises(ValueError, match="pass times="):
        sl.simulate(MODEL, 100).plot()
    with pytest.raises(ValueError, match="one of 'S'"):
        ensemble.plot(of="SI")
    with pytest.raises(ValueError, match=r"ensemble.plot\(\)"):
        sl.plot_band(sir(), ensemble)


@pytest.mark.parametrize("method", ["counts", "graph", "generations"])
@pytest.mark.parametrize("rate", [0, 1])
def test_a_notebook_shows_minor_and_major_outbreaks_apart(method, rate):
    ensemble = sl.simulate(sir(infection_rate=rate), 1000, runs=50, method=method, seed=1)
    page, major = ensemble._repr_html_(), ensemble.summary.query("major").total_infected
    cells = re.search(r"<th>major</th>\s*<td>(.*)</td>\s*<td>(.*)</td>", page).groups()
    assert cells == (str(len(major)), f"{major.mean():.0f}" if rate else "-")
    assert re.search(rf"<th>minor</th>\s*<td>{50 - len(major)}<", page) and "more than 100" in page
