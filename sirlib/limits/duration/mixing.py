"""The limit of ever larger degrees, in which everyone meets everyone."""

import math
from typing import Any

import pandas as pd

from sirlib import _arguments as check
from sirlib._numerics import unit_root
from sirlib.limits.duration.rates import malthusian
from sirlib.model.periods import period_law


def uniform_mixing(
    contact_rate: float, infectious_period: Any, vaccination: float = 0
) -> pd.Series:
    r"""The limit of Poisson degrees of growing mean λ, with β = `contact_rate` / λ.

    With :math:`c = 1 -` `vaccination`, :math:`R_0 = c\beta' E L`. A susceptible escapes with
    probability :math:`q = e^{-R_0(1 - q)}`, and the rates solve
    :math:`A \int_0^\infty e^{-\alpha t} P(L > t)\,dt = 1` with :math:`A = c\beta'` at the start
    and :math:`c\beta' q` at the end.

    Returns
    -------
    Series
        `r0`, `escape` (q), `final_size`, `growth_rate`, `decay_rate` and `duration_constant`, the
        last for weak extinction.

    References
    ----------
    Lashari, Serafimović and Trapman, Example 3.2.

    Examples
    --------
    >>> round(float(sl.uniform_mixing(2, sl.Exponential(1)).final_size), 4)
    0.7968
    """
    period, c = period_law(infectious_period), 1 - check.probability("vaccination", vaccination)
    contacts = c * check.positive("contact_rate", contact_rate)
    r0 = contacts * period.discounted(0) if contacts else 0.0
    if not 1 + 1e-12 < r0 < math.inf:
        raise ValueError(f"uniform_mixing needs a finite R0 above 1, got R0 = {r0:.6g}")
    attack = unit_root(lambda z: -math.expm1(-r0 * z) / z - 1)
    escape = math.exp(-r0 * attack)
    growth, decay = malthusian(period, contacts), malthusian(period, contacts * escape)
    return pd.Series(
        {
            "r0": r0,
            "escape": escape,
            "final_size": c * attack,
            "growth_rate": growth,
            "decay_rate": decay,
            "duration_constant": 1 / growth - 1 / decay if decay else math.inf,
        }
    )
