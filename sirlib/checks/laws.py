"""Tests of probabilities: one chance, a table of them, or a distribution function."""

import math
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from sirlib._arguments import Floats
from sirlib.checks import findings
from sirlib.checks.findings import (
    POWER,
    Entry,
    Finding,
    Resolution,
    coarsest,
    columns,
    flat,
    judge,
    single,
)

_KOLMOGOROV_SPREAD = math.sqrt(math.pi**2 / 12 - math.pi * math.log(2) ** 2 / 2)


def proportion(hits: ArrayLike, predicted: ArrayLike) -> Finding:
    table, binomial = columns(hits), scipy.stats.binom
    runs, counts = len(table), table.sum(axis=0)
    p = flat(predicted, counts.size)
    tails = np.minimum(binomial.cdf(counts, runs, p), binomial.sf(counts - 1, runs, p))

    # Nine counts in ten are at most `many`, and each of those rejects any chance that lies above
    # the Clopper–Pearson limit of `many`. Likewise below.
    level = findings.FALSE_ALARM / 2 / counts.size
    few, many = binomial.ppf(1 - POWER, runs, p), binomial.ppf(POWER, runs, p)
    above = np.where(many == runs, 1, scipy.stats.beta.isf(level, many + 1, runs - many))
    below = np.where(few == 0, 0, scipy.stats.beta.ppf(level, few, runs - few + 1))
    resolution, nearest = coarsest(np.maximum(above - p, p - below), p, ceiling=1)
    return judge(p, counts / runs, np.sqrt(p * (1 - p) / runs), 2 * tails, resolution, nearest)


def frequencies(samples: ArrayLike, law: pd.Series) -> Finding:
    values = columns(samples).ravel()
    # Rare values are pooled with the rest, so that the chi-square law applies.
    common = law[law * values.size >= 20]
    if (1 - common.sum()) * values.size < 20 and len(common):
        common = common.drop(common.idxmin())
    if len(common) == 0:
        return _likeliest(values, law)
    ordered, wanted = np.sort(values), common.index.to_numpy().astype(float)
    seen = np.searchsorted(ordered, wanted, "right") - np.searchsorted(ordered, wanted, "left")
    expected = values.size * np.append(common, 1 - common.sum())
    distance = np.sum((np.append(seen, values.size - seen.sum()) - expected) ** 2 / expected)
    bound = scipy.stats.chi2.isf(findings.FALSE_ALARM, len(common))
    shown = f"χ² < {bound:.1f}", f"{distance:.1f}", f"± {math.sqrt(2 * len(common)):.1f}"
    entry = Entry(*shown, f"{distance / bound:.3g} times the bound")
    # Misplacing a probability δ makes the noncentrality at least 4 δ² runs, by Cauchy–Schwarz.
    noncentrality = scipy.special.chndtrinc(bound, len(common), 1 - POWER)
    return single(entry, distance < bound, Resolution(math.sqrt(noncentrality / values.size) / 2))


def _likeliest(values: Floats, law: pd.Series) -> Finding:
    """The exact test of the likeliest values taken together, which hold about half of the law."""
    if law.empty:
        raise ValueError("frequencies needs the probability of at least one value")
    ranked = law.sort_values(ascending=False, kind="stable")
    likeliest = ranked.iloc[: np.searchsorted(ranked.cumsum(), 0.5) + 1]
    return proportion(np.isin(values, likeliest.index), min(likeliest.sum(), 1))._replace(
        nearest=None
    )


def distribution(samples: ArrayLike, law: Any) -> Finding:
    values = columns(samples).ravel()
    if hasattr(law, "cdf"):
        distance, runs = scipy.stats.kstest(values, law.cdf, method="asymp")[0], values.size
    else:
        distance = scipy.stats.ks_2samp(values, law, method="asymp")[0]
        runs = round(1 / (1 / values.size + 1 / len(law)))
    # Stephens's correction of the limit law; the exact quantile is slow to compute.
    root = math.sqrt(runs)
    bound = scipy.stats.kstwobign.isf(findings.FALSE_ALARM) / (root + 0.12 + 0.11 / root)
    shown = f"distance < {bound:.4f}", f"{distance:.4f}", f"± {_KOLMOGOROV_SPREAD / root:.4f}"
    entry = Entry(*shown, f"{distance / bound:.3g} times the bound")
    # The hardest gap to see is one at the median alone, where the standard error is 1 / (2 root).
    least = bound + scipy.special.ndtri(POWER) / (2 * root)
    return single(entry, distance < bound, Resolution(least))
