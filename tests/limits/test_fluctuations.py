import numpy as np
import pytest
from agreement import assert_covariance
from models import TWO_POINT, si, sir

import sirlib as sl


def entries(matrices):
    return matrices[0][[0, 1, 0], [0, 1, 1]].tolist()


def test_recovery_alone_is_binomial():
    variance = sl.covariance(sir(infection_rate=0, infected=0.2), [1], of=["I"]).item()
    assert variance == pytest.approx(0.2 * np.exp(-1) * (1 - np.exp(-1)))


@pytest.mark.parametrize(
    ("law", "options", "expected"),
    [
        (sl.Regular(3), {"given_start": True}, [0.52296, 0.22716, -0.12807]),
        (sl.Regular(3), {}, [0.56332, 0.24443, -0.15447]),
        (sl.Regular(3), {"degrees": "fixed"}, [0.56332, 0.24443, -0.15447]),
        (sl.Poisson(5), {"given_start": True}, [0.26572, 1.90449, 0.64788]),
        (sl.Poisson(5), {}, [0.32784, 2.09322, 0.74813]),
        (sl.Poisson(5), {"degrees": "fixed"}, [0.27248, 1.96302, 0.67728]),
        (TWO_POINT, {"given_start": True}, [0.14308, 0.30308, 0.14380]),
        (TWO_POINT, {}, [0.23452, 0.34185, 0.19943]),
        (TWO_POINT, {"degrees": "fixed"}, [0.14374, 0.30839, 0.14432]),
    ],
)
def test_si_reference_values(law, options, expected):
    found = sl.covariance(si(law), [2], of=("S", "SI"), **options)
    assert entries(found) == pytest.approx(expected, abs=1e-5)


def test_sir_reference_values():
    model = sir(infected=0.01)
    assert entries(sl.covariance(model, [2])) == pytest.approx(
        [2.88548, 0.51596, -0.14587], abs=1e-5
    )


@pytest.mark.parametrize("degrees", ["iid", "fixed"])
def test_every_count_and_start_option_matches_simulation(degrees, fewer):
    start = {
        "infected": lambda k: 0.05 + k / 100,
        "recovered": 0.1,
        "vaccination": sl.edgewise(0.02),
    }
    model, n, times = sir(TWO_POINT, **start), 4000, [0, 0.4, 1.2]
    options = {"runs": 4000 // fewer, "times": times, "method": "graph", "degrees": degrees}
    paths = sl.simulate(model, n, seed=1, **options).paths
    expected = sl.covariance(model, times, of=list(paths), degrees=degrees)
    for time, matrix in zip(times, expected, strict=True):
        assert_covariance(paths.xs(time, level="time"), n * matrix)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (si(sl.PowerLaw(2.5)), {}, "the second moment"),
        (si(sl.PowerLaw(3.5)), {}, "the third moment"),
        (sir(), {}, "infected=0"),
        (sir(infectious_period=sl.Constant(1), infected=0.1), {}, "exponential periods"),
        (sl.ReedFrost(TWO_POINT, p=0.5, infected=0.1), {}, "no meaning for ReedFrost"),
        (si(TWO_POINT), {"of": ["S", "E"]}, "'E'"),
        (si(TWO_POINT), {"degrees": "given"}, "degrees must be one of"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises(ValueError, match=message):
        sl.covariance(model, [1], **options)
