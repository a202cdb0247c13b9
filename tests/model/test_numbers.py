"""A numpy scalar means the same as the Python number that it equals."""

import numpy as np
import pytest
from models import sir

import sirlib as sl


def results(whole, real):
    periods = sl.Gamma(real(2), real(1.5)), sl.Constant(real(1.5)), sl.Exponential(real(1), real(3))
    laws = (
        sl.Poisson(whole(100)),
        sl.Regular(whole(100)),
        sl.Binomial(whole(100), real(0.75)),
        sl.NegativeBinomial(whole(100), whole(100)),
        sl.PowerLaw(real(2.5), whole(100), whole(127)),
    )
    model = sir(infection_rate=real(1), recovery_rate=real(1), infected=real(0.125))
    return [
        *(law.moment(whole(2)) for law in laws),
        *(sl.final_size(sir(infectious_period=period)) for period in periods),
        sl.final_size(model),
        sl.final_size(sl.ReedFrost(sl.Poisson(5), p=real(0.75), vaccination=real(0.125))),
        sl.limit(sir(), [1], s0=real(0.625)).S.item(),
        sl.simulate(model, whole(120), runs=whole(100), seed=whole(1)).summary.peak.sum(),
        sl.simulate(sir(index_cases=whole(100)), real(1000), seed=1).summary.peak.sum(),
        sl.edgewise_rate(model, real(0.375)),
        sl.configuration_graph(np.full(200, real(100)), seed=1).m,
    ]


@pytest.mark.parametrize(
    ("whole", "real"), [(np.int8, np.float32), (np.uint8, np.float16), (np.int64, np.longdouble)]
)
def test_narrow_and_wide_scalars(whole, real):
    assert results(whole, real) == results(int, float)
