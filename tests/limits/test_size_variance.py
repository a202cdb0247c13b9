import networkx as nx
import numpy as np
import pytest
import scipy
from agreement import assert_covariance
from models import TWO_POINT, si, sir

import sirlib as sl

BOTH = pytest.mark.parametrize("degrees", ["iid", "fixed"])


@pytest.mark.parametrize(
    ("model", "degrees", "expected"),
    [
        (sir(), "iid", 0.197632),
        (sir(), "fixed", 0.168308),
        (sir(infectious_period=sl.Gamma(3, 3 * (2 ** (1 / 3) - 1))), "iid", 0.174332),
        (sl.ReedFrost(sl.Poisson(5), p=0.5), "iid", 0.157590),
        (sir(infectious_period=sl.Constant(np.log(2))), "iid", 0.157590),
        (sir(infectious_period=sl.Gamma(2, 1)), "iid", 0.114022),
        (sir(infectious_period=scipy.stats.gamma(2, scale=0.5)), "iid", 0.114022),
    ],
)
def test_reference_values(model, degrees, expected):
    assert sl.final_size_variance(model, degrees=degrees) == pytest.approx(expected, abs=1e-6)


def closed_form(chances, q, q2, degrees):
    """Ball's formula, in his symbols, as EdgeBasedModels.jl reports it."""
    f = np.polynomial.Polynomial(chances)
    f1, f2 = f.deriv(), f.deriv(2)
    mu, p = f1(1), 1 - q
    z = scipy.optimize.brentq(lambda z: q + p * f1(z) / mu - z, 0, 1 - 1e-6, xtol=1e-15)
    r, d = 1 - f(z), z - q
    h = -d / (p * (1 - p * f2(z) / mu))
    c = (q2 - q**2) * h**2 * (f2(1) - f2(z))
    if degrees == "iid":
        return (
            r * (1 - r) - h * d * mu + h**2 * ((p * q - 2 * z * d) * mu + d**2 * (f2(1) + mu)) + c
        )
    edges = (p * q + 2 * d**2) * mu - p**2 * (f1(z**2) + z**2 * f2(z**2))
    return 1 - r - f(z**2) + h * (2 * p * z * f1(z**2) - d * mu) + h**2 * edges + c


@BOTH
@pytest.mark.parametrize("chances", [[0, 0, 0, 0, 0, 1], [0.1, 0.3, 0.1, 0, 0, 0, 0, 0.2, 0.3]])
@pytest.mark.parametrize("shape", [0.3, 1, 7])
def test_balls_closed_form(chances, shape, degrees):
    model = sir(sl.Tabulated(dict(enumerate(chances))), infectious_period=sl.Gamma(shape, 1))
    q, q2 = (1 + np.array([1, 2]) / shape) ** -shape
    expected = closed_form(chances, q, q2, degrees)
    assert sl.final_size_variance(model, degrees=degrees) == pytest.approx(expected, rel=1e-9)


@BOTH
@pytest.mark.parametrize(
    "model",
    [
        sir(infected=0.01),
        sir(TWO_POINT, infected=lambda k: 0.02 + k / 50),
        sir(infection_rate=0.1, infected=0.2),
        si(sl.Poisson(1.5)),
        si(sl.Regular(3)),
    ],
)
def test_it_is_where_the_covariance_of_the_path_ends(model, degrees):
    at_the_end = sl.covariance(model, [400], of=["S"], degrees=degrees).item()
    found = sl.final_size_variance(model, degrees=degrees)
    assert found == pytest.approx(at_the_end, rel=1e-6, abs=1e-9)


@BOTH
@pytest.mark.parametrize(
    "model",
    [
        sir(TWO_POINT, infectious_period=sl.Gamma(0.3, 1), index_cases=100),
        sir(infectious_period=scipy.stats.lognorm(1.5), infected=0.1, recovered=0.3),
        sir(
            TWO_POINT,
            infectious_period=sl.Exponential(1, cutoff=1),
            infected=lambda k: 0.05 + k / 100,
            recovered=0.1,
            vaccination=sl.edgewise(0.05),
        ),
        sl.ReedFrost(TWO_POINT, p=0.1, infected=0.1, recovered=lambda k: k / 30),
        sl.SI(sl.Poisson(3), infection_rate=1, index_cases=100, vaccination=0.4),
    ],
)
def test_every_kind_of_model_matches_simulation(model, degrees, fewer):
    n, options = 10**8, {"runs": 6000 // fewer, "method": "generations", "degrees": degrees}
    sizes = sl.simulate(model, n, seed=1, **options).summary[["total_infected"]]
    assert_covariance(sizes, n * sl.final_size_variance(model, degrees=degrees))


def test_named_immune_vertices_add_no_noise_of_their_own():
    graph = nx.random_regular_graph(4, 200, seed=1)
    named = sl.ReedFrost(graph, p=0.6, infected=0.05, recovered=list(range(40)))
    counted = sl.ReedFrost(sl.Regular(4), p=0.6, infected=0.05, recovered=0.2)
    assert sl.final_size_variance(named) == pytest.approx(sl.final_size_variance(counted))


def test_without_transmission_only_the_start_is_random():
    assert sl.final_size_variance(sir(infection_rate=0, infected=0.2)) == pytest.approx(0)
    by_chance = sir(infection_rate=0, infected=lambda k: 0.2)
    assert sl.final_size_variance(by_chance) == pytest.approx(0.2 * 0.8)


def test_the_giant_component_of_erdos_and_renyi():
    mean = 2
    model = sl.ReedFrost(sl.Poisson(mean), p=1)
    share = sl.final_size(model)
    slope = share * (1 - share) / (1 - mean * (1 - share))  # of the share in the mean degree
    # The total degree has variance 2 n mean in G(n, p), and n mean with independent degrees.
    of_g_n_p = sl.final_size_variance(model) + mean * slope**2
    assert of_g_n_p == pytest.approx(share * (1 - share) / (1 - mean * (1 - share)) ** 2)


def test_the_third_moment_may_be_infinite():
    whole, cut = (sir(sl.PowerLaw(3.5, 3, maximum=top)) for top in (None, 10**6))
    assert sl.final_size_variance(whole) == pytest.approx(sl.final_size_variance(cut), rel=1e-2)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (sir(sl.PowerLaw(2.5)), {}, "the second moment"),
        (sir(infection_rate=0.1), {}, "R0 above 1"),
        (sir(), {"degrees": "given"}, "degrees must be one of"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(ValueError, match=message):
        sl.final_size_variance(model, **options)
