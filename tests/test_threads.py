"""Predictions share nothing that would make them unsafe on threads."""

import re
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from models import seir, si, sir
from scipy import special, stats

import sirlib as sl
from sirlib import _numerics as numerics
from sirlib.model.periods import period_law
from sirlib.model.scipy_laws import scipy_law

TIMES = [0, 1, 2]
MADE_BETA = stats.make_distribution(stats.beta)(a=0.5, b=3)
FRAIL = {
    "beta": stats.beta(0.5, 3),
    "betaprime": stats.betaprime(3, 0.5),
    "invgauss": stats.invgauss(40),
    "narrow invgauss": stats.invgauss(0.14546264555347513, loc=1),
    "new, scaled": 2 * MADE_BETA,
}


def predictions():
    """Calls on models that are new, so that the threads race to fill their caches."""
    few, share = sir(), sir(infected=0.1)
    classic = sir(infectious_period=stats.lognorm(0.5), infected=0.1)
    new = seir(latent=stats.Uniform(a=0, b=1))
    return {
        "limit": lambda: sl.limit(share, TIMES),
        "limit from few": lambda: sl.limit(few, TIMES, s0=0.99),
        "limit with a period": lambda: sl.limit(classic, TIMES),
        "final_size": lambda: sl.final_size(classic),
        "growth_rate": lambda: sl.growth_rate(new),
        "outbreak_probability": lambda: sl.outbreak_probability(new),
        "critical_vaccination": lambda: sl.critical_vaccination(few),
        "small_outbreak_law": lambda: sl.small_outbreak_law(few, 5),
        "end_phase": lambda: sl.end_phase(few).degrees,
        "duration_law": lambda: sl.duration_law(few, 10**4, extinction="strong").mean(),
        "covariance": lambda: sl.covariance(share, TIMES),
        "final_size_variance": lambda: sl.final_size_variance(share),
        "volz": lambda: sl.volz(share, TIMES),
        "three_count_limit": lambda: sl.three_count_limit(si(few.network), TIMES),
    }


@pytest.mark.parametrize(
    "names", [["limit", "final_size"], pytest.param(list(predictions()), marks=pytest.mark.slow)]
)
def test_threads_give_the_results_of_one_thread(names):
    alone, shared, filters = predictions(), predictions(), warnings.filters[:]
    expected = {name: alone[name]() for name in names}
    order, interval = np.repeat(names, 4), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(lambda name: shared[name](), order))
    finally:
        sys.setswitchinterval(interval)
    for name, result in zip(order, results, strict=True):
        np.testing.assert_array_equal(result, expected[name], err_msg=name)
    assert warnings.filters == filters


def test_lsoda_solves_one_problem_at_a_time():
    """scipy 1.17 would allow more, and the older ones would raise."""
    solvers = []

    def slope(_, y):
        solvers.append(threading.get_ident())
        threading.Event().wait(1e-5)  # lets another thread in
        return -y

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: numerics.follow("y", slope, (0, 9), [1], "LSODA"), range(4)))
    assert np.count_nonzero(np.diff(solvers)) <= 3


def test_only_the_command_touches_the_warning_filters():
    touch = re.compile("catch_warnings|simplefilter|filterwarnings|resetwarnings")
    sources = Path(sl.__file__).parent.rglob("*.py")
    assert {path.name for path in sources if touch.search(path.read_text("utf-8"))} <= {"cli.py"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("period", FRAIL.values(), ids=FRAIL)
def test_far_quantiles_are_right_and_quiet(period):
    law, chances = scipy_law(period), np.array([1e-22, 1e-14, 0.3])
    below, above = law.quantiles(chances, upper=False), law.quantiles(chances, upper=True)
    assert (law("cdf", below) <= chances).all() and (law("sf", above) <= chances).all()
    assert (chances <= law("cdf", np.nextafter(below, np.inf))).all()
    assert (chances <= law("sf", np.nextafter(above, 0))).all()
    lengths = period_law(period).breaks
    assert law("sf", lengths.max()) < 1e-20


@pytest.mark.filterwarnings("error")
def test_a_period_with_frail_quantiles_has_its_exact_transmissibility():
    beta, invgauss = (sir(infectious_period=FRAIL[name]) for name in ("beta", "invgauss"))
    assert beta.transmissibility == pytest.approx(1 - special.hyp1f1(0.5, 3.5, -1), abs=1e-12)
    exact = -np.expm1((1 - np.sqrt(1 + 2 * 40**2)) / 40)
    assert invgauss.transmissibility == pytest.approx(exact, abs=1e-12)
