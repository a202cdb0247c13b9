"""How fast an epidemic grows and dies out, and so how long it lasts."""

import math

import scipy

from sirlib import _arguments as check
from sirlib._numerics import unit_root
from sirlib.limits.outbreak import Outbreak
from sirlib.model.epidemics import Epidemic, resolve
from sirlib.model.period_laws import PeriodLaw


def malthusian(period: PeriodLaw, contacts: float) -> float:
    """The least x with contacts * ∫ exp(-x t) P(L > t) dt <= 1."""
    if contacts == math.inf:
        return math.inf
    if contacts == 0:
        return -period.tail_rate

    def excess(x: float) -> float:
        return contacts * min(period.discounted(x), 1e250) - 1

    if excess(0) >= 0:
        return contacts * unit_root(lambda share: excess(share * contacts))
    edge, low = -period.tail_rate, -1 / period.discounted(0)
    while excess(low := max(low, edge * (1 - 1e-12))) < 0:
        if low <= edge * (1 - 1e-12):
            return edge  # there is no Malthusian parameter
        low *= 2
    return scipy.optimize.brentq(excess, low, 0, xtol=1e-15 * -low, maxiter=500)


def phase_rate(outbreak: Outbreak, purpose: str, *, at_end: bool) -> float:
    """α′, or α* `at_end`, as in :ref:`phases-branching`. `onward` is the book's A or A*."""
    transmission = outbreak.transmission.in_time(purpose)
    outbreak.require_supercritical(purpose)
    onward = outbreak.onward(outbreak.final_u) if at_end else outbreak.first_onward
    return malthusian(transmission.period, transmission.beta * onward) - transmission.beta


def growth_rate(model: Epidemic) -> float:
    r"""The exponential growth rate :math:`\alpha'` of the first phase.

    It solves :math:`A \int_0^\infty \beta e^{-(\alpha' + \beta) t} P(L > t)\,dt = 1` with
    :math:`A = R_0 / \psi`, and is inf if the degrees have infinite variance.

    Raises
    ------
    ValueError
        If :math:`R_0 \le 1`, or the model is a `ReedFrost`.

    References
    ----------
    Lashari, Serafimović and Trapman, (2.12).

    Examples
    --------
    >>> round(sl.growth_rate(sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1)), 9)
    3.0
    """
    return phase_rate(Outbreak(*resolve(model)), "growth_rate", at_end=False)


def decay_rate(model: Epidemic) -> float:
    r"""The rate :math:`\alpha^* < 0` at which transmission dies out in the last phase.

    It solves the equation of `growth_rate` with :math:`A = R_0^* / \psi`. Where that has no root,
    it is the point at which the integral starts to diverge: :math:`-\beta` for a heavy tail. That
    includes :math:`A = 0`, for which the paper's definition gives :math:`-\infty`.

    Raises
    ------
    ValueError
        If :math:`R_0 \le 1`, the model is a `ReedFrost`, or the answer depends on the tail of a
        scipy law that sirlib does not know.

    References
    ----------
    Lashari, Serafimović and Trapman, (2.14) and Remark 2.7.

    Examples
    --------
    >>> round(sl.decay_rate(sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1)), 6)
    -1.463224
    """
    return phase_rate(Outbreak(*resolve(model)), "decay_rate", at_end=True)


def tail_condition(model: Epidemic) -> bool:
    r"""Whether the period's tail is light enough for strong and weak extinction to agree.

    This is condition (2.17) of Lashari, Serafimović and Trapman: :math:`P(L > t)` must fall at
    least as fast as :math:`e^{\alpha^* t}`.

    Examples
    --------
    >>> sl.tail_condition(sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1))
    False
    """
    outbreak = Outbreak(*resolve(model))
    tail = outbreak.transmission.in_time("tail_condition").period.tail_rate
    return bool(tail >= -phase_rate(outbreak, "tail_condition", at_end=True) * (1 - 1e-12))


def duration_constant(model: Epidemic, *, extinction: str) -> float:
    r"""The limit of T / log n, where T is the duration of a major outbreak.

    Parameters
    ----------
    extinction
        "weak" ends with the last edge between a susceptible and an infective, and gives
        :math:`1/\alpha' + 1/|\alpha^*|`. "strong" ends with the last recovery, and replaces
        :math:`|\alpha^*|` by the period's tail rate if that is smaller, so a heavy tail gives inf.

    Notes
    -----
    With a share infected at the start there is no first phase, and no :math:`1/\alpha'`.

    If every edge transmits and no vertex has degree 1, then no vertex with an edge escapes. The
    paper's Theorem 2.4 allows that case, but its formula needs :math:`\tilde q^* > 0` and does
    not hold there. The last susceptibles have the least degree k and must be missed by all k
    edges, so we use k times `decay_rate` for :math:`\alpha^*` (:ref:`weak-extinction-no-escape`).

    References
    ----------
    Lashari, Serafimović and Trapman, Theorems 2.3 and 2.4.

    Examples
    --------
    >>> model = sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1)
    >>> [round(sl.duration_constant(model, extinction=e), 4) for e in ("weak", "strong")]
    [1.0168, 1.3333]
    >>> round(sl.duration_constant(sl.SI(sl.Regular(3), infection_rate=1), extinction="weak"), 4)
    1.3333
    """
    check.one_of("extinction", extinction, ("weak", "strong"))
    outbreak = Outbreak(*resolve(model))
    period = outbreak.transmission.in_time("duration_constant").period
    last = -phase_rate(outbreak, "duration_constant", at_end=True)
    if outbreak.final_u == 1:
        last *= float(outbreak.degrees[outbreak.susceptible_ends > 0][0])
    if extinction == "strong":
        last = min(last, period.tail_rate)
    first = 1 / growth_rate(model) if outbreak.few_cases else 0
    return first + 1 / last if last else math.inf
