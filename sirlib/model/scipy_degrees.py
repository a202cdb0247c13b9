"""The discrete laws of scipy.stats as degree laws."""

from typing import Any

import numpy as np

from sirlib._arguments import Floats
from sirlib.model.degrees import NEGLIGIBLE_LOG_PROBABILITY, DegreeLaw, PowerLaw, Tabulated
from sirlib.model.scipy_laws import MOST_ATOMS, scipy_law


def as_degree_law(argument: str, value: Any) -> DegreeLaw | None:
    """None unless `value` is a degree law, or a law of scipy's."""
    if isinstance(value, DegreeLaw):
        return value
    if (law := scipy_law(value)) is None:
        return None
    if not law.discrete:
        raise TypeError(
            f"{argument} must be a discrete law, since degrees are whole, got {law.name}"
        )
    law.require_non_negative(argument)
    if law.name == "zipf" and law("support")[0] == 1:
        return PowerLaw(round(law.tail_index + 1, 10))

    def complete(logs: Floats) -> bool:
        return logs[-1] < NEGLIGIBLE_LOG_PROBABILITY and np.exp(logs).sum() > 1 - 1e-8

    degrees, logs = law.atoms(complete)
    if degrees[-1] < law("support")[1] and (law.tail_index < 100 or not complete(logs)):
        raise ValueError(
            f"{argument} must have a light tail and degrees below {MOST_ATOMS:,} if it is scipy's, "
            f"got {law.name}; use PowerLaw or Tabulated"
        )
    keep = (logs > NEGLIGIBLE_LOG_PROBABILITY) & (degrees >= 0)
    return Tabulated(dict(zip(degrees[keep].tolist(), np.exp(logs[keep]).tolist(), strict=True)))
