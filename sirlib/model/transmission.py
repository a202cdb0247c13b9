"""How infection crosses an edge, as the limits and the simulators see it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sirlib._arguments import Floats
from sirlib.model.period_laws import PeriodLaw


class Transmission:
    """Either `InTime` or `InGenerations`."""

    @property
    def psi(self) -> float:
        """ψ, the probability that an infective ever transmits along a given edge."""
        raise NotImplementedError

    @property
    def recovery_rate(self) -> float | None:
        """ρ if the periods are exponential, otherwise None."""
        return None

    def chances(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        """Nodes and weights for Ψ, an infective's own chance of transmitting given its period."""
        raise NotImplementedError

    def in_time(self, purpose: str) -> InTime:
        """Itself, or a refusal on behalf of `purpose`."""
        if not isinstance(self, InTime):
            raise ValueError(
                f"{purpose} has no meaning for ReedFrost, whose times are generations; "
                "model must be an SIR or SI"
            )
        return self

    def markov_rates(self, purpose: str) -> tuple[float, float]:
        """β and ρ, or a refusal on behalf of `purpose`."""
        timed = self.in_time(purpose)
        if timed.recovery_rate is None:
            raise ValueError(
                f"{purpose} needs exponential periods with no cutoff, "
                f"got infectious_period={timed.period_name}"
            )
        return timed.beta, timed.recovery_rate


@dataclass(frozen=True)
class InTime(Transmission):
    """Each edge of an infective transmits at the rate β until its period ends."""

    beta: float
    period: PeriodLaw
    period_name: str  # for messages

    @property
    def psi(self) -> float:
        if self.beta == 0 or self.recovery_rate == 0:
            return float(self.beta > 0)
        return min(1.0, self.beta * self.period.discounted(self.beta))

    @property
    def recovery_rate(self) -> float | None:
        return self.period.recovery_rate

    def chances(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        if self.beta == 0:
            return np.zeros(1), np.ones(1)
        lengths, weights = self.period.nodes(step)
        chances = -np.expm1(-self.beta * lengths)
        if chances.size > 1000:  # from a law so wide that most are as good as 0, or equal to 1
            chances, place = np.unique(chances * (chances > 1e-18 * self.psi), return_inverse=True)
            weights = np.bincount(place, weights).astype(float)
        return chances, weights


@dataclass(frozen=True)
class InGenerations(Transmission):
    """Each edge of an infective transmits with probability p, in the next generation."""

    p: float

    @property
    def psi(self) -> float:
        return self.p

    def chances(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        return np.array([self.p]), np.ones(1)
