import pytest
import scipy
from agreement import assert_follows
from models import TWO_POINT, sir

import sirlib as sl

EQUAL_RATES = scipy.optimize.brentq(lambda b: sl.decay_rate(sir(infection_rate=b)) + 1, 0.4, 1)


@pytest.mark.parametrize(("beta", "mean"), [(1, 16.34), (0.4, 37.51)])
def test_reference_means(beta, mean):
    law = sl.duration_law(sir(infection_rate=beta), 10**5, extinction="strong")
    assert law.mean() == pytest.approx(mean, abs=0.01)


@pytest.mark.parametrize(
    "model",
    [
        sir(infection_rate=EQUAL_RATES),
        sir(TWO_POINT, vaccination=0.2, index_degrees=[9, 1]),
        sir(infected=0.01),
    ],
)
def test_the_law_fits_simulation(model, fewer):
    ensemble = sl.simulate(model, 10**4, runs=2000 // fewer, method="graph", seed=1)
    summary = ensemble.summary.query("major")
    for extinction in ("weak", "strong"):
        law = sl.duration_law(model, 10**4, extinction=extinction)
        assert_follows(summary[f"{extinction}_extinction"], law)


@pytest.mark.parametrize(
    ("model", "extinction", "message"),
    [
        (sir(), "soon", "extinction must be one of"),
        (sir(infectious_period=sl.Constant(1)), "weak", "exponential periods"),
        (sir(infection_rate=0.1), "weak", "R0 = 0.45"),
        (sir(recovery_rate=0), "strong", "never comes"),
        (sir(sl.PowerLaw(2.5)), "weak", "degrees up to"),
    ],
)
def test_it_says_where_it_does_not_apply(model, extinction, message):
    with pytest.raises(ValueError, match=message):
        sl.duration_law(model, 10**5, extinction=extinction)


@pytest.mark.slow
@pytest.mark.parametrize("rate", [0.4, 1])  # on the two sides of |α*| = ρ
def test_the_law_is_within_three_hundredths_at_a_hundred_thousand(rate):
    model = sir(infection_rate=rate)
    runs = round(4000 / sl.outbreak_probability(model))
    summary = sl.simulate(model, 10**5, runs=runs, method="graph", seed=1).summary.query("major")
    for kind in ("weak", "strong"):
        law = sl.duration_law(model, 10**5, extinction=kind)
        distance = scipy.stats.kstest(summary[f"{kind}_extinction"], law.cdf).statistic
        print(f"β = {rate}, {kind}: {distance:.4f}")
        assert distance <= 0.03
