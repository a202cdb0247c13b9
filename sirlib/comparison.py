"""Theory beside simulation, for one model."""

import html
import math
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from sirlib import _arguments as check
from sirlib import plots
from sirlib._arguments import Floats, Seed
from sirlib.limits.overview import Overview, overview
from sirlib.model.epidemics import Epidemic, ReedFrost, resolve
from sirlib.simulation.ensemble import Ensemble, largest_minor
from sirlib.simulation.entry import Runs, new_request, run_request
from sirlib.simulation.scheduling import Workers, new_workers

_QUANTITIES = ["R0", "outbreak probability", "final size", "peak", "duration"]
_BAND = ["mean", "low", "high"]
_LARGEST_WIRED = 10**5
_WEIGHTS = (
    "All three columns use the weights. The limit and rewired keep the degrees, and assign the "
    "same weights at random to the edges, so graph also differs by the positions of its weights."
)
_CROWDED = (
    "Simulated R0 is below the limit's because other cases take some of the susceptibles first, "
    "or the largest degrees are missing. The limit's R0 sets the threshold of the rewirings."
)
Interval = tuple[float, float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare`. Printing it shows the table with a column for each source.

    Attributes
    ----------
    table : DataFrame
        `estimate`, `low` and `high`, indexed by quantity and source. The intervals are 95%
        confidence intervals for the mean, and have no width for the limit. A row is left out if
        it has no value, as when no run was a major outbreak, and a note says why.
    curves : DataFrame
        The fraction infective, indexed by source and time: its `mean` over major outbreaks, and its
        10% and 90% points as `low` and `high`. With ``infected=0``, time 0 is when half of a
        run's cases have occurred.
    notes : tuple of str
        What the rows mean, and any reason to doubt them. They are printed under the table.
    states : DataFrame
        The like of `curves` for each of S, I, R and any E, indexed by state, source and time.
    """

    table: pd.DataFrame
    curves: pd.DataFrame
    notes: tuple[str, ...] = ()
    states: pd.DataFrame | None = None

    def plot(self, ax: Any = None, *, of: str = "I") -> Any:
        """Draw the curves of one state, and return the matplotlib axes."""
        if self.states is None or self.states.empty:
            return plots.plot_curves(self.curves, ax, check.one_of("of", of, list(plots.STATES)))
        check.one_of("of", of, self.states.index.unique("state").tolist())
        return plots.plot_curves(self.states.loc[of], ax, of, self.curves)

    def _wide(self) -> pd.DataFrame:
        sources = [s for s in plots.SOURCES if s in self.table.index.get_level_values("source")]
        wide = pd.DataFrame("-", index=_QUANTITIES, columns=sources)
        for (quantity, source), (estimate, low, high) in self.table.iterrows():
            interval = "" if source == "limit" else f" ({low:#.4g} to {high:#.4g})"
            wide.loc[quantity, source] = f"{estimate:#.4g}{interval}"
        return wide

    def __repr__(self) -> str:
        notes = (textwrap.fill(note, 79, subsequent_indent="  ") for note in self.notes)
        return "\n".join([self._wide().to_string(), "", *notes]).rstrip()

    def _repr_html_(self) -> str:
        notes = (f"<p><small>{html.escape(note)}</small></p>" for note in self.notes)
        return "".join([self._wide().to_html(border=0), *notes])


def compare(
    model: Epidemic,
    n: int | None = None,
    *,
    runs: int = 1000,
    seed: Seed = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Set the limit for a graph's degrees beside simulations on it and on its rewirings.

    The source "limit" is the theory, "rewired" is a new graph with the same degrees in each run,
    and "graph" is the graph itself. The gap between the first two comes from small size, and the
    gap between the last two from structure. A degree distribution, which needs `n`, has only the
    first two.

    `workers` is the number of threads, by default one a core. The result does not depend on it.

    Notes
    -----
    Final size, peak and duration are means over major outbreaks, or over all runs if a fraction is
    infected at the start. Duration ends at the last recovery, or for SI at weak extinction. In the
    limit it is the mean of `duration_law` where that applies, and otherwise a rougher estimate.

    The notes say which of the limit's values are rough or out of their range (:ref:`ranges`), and
    why any cell is empty. If a fraction infected is so few people that it may die out, the limit's
    rows allow for that.

    On a weighted graph, the limit and the rewirings keep the weights but assign them at random
    to the edges. So the second gap includes where the heavy edges lie.

    The simulated R0 is the mean number infected by each case that an initial infective infected.
    It is left out for a degree distribution with n above 100,000, where no graph is stored.

    Examples
    --------
    >>> graph = sl.configuration_graph(sl.Regular(4), n=500, seed=1)
    >>> result = sl.compare(sl.SIR(graph, infection_rate=1, recovery_rate=1), runs=200, seed=1)
    >>> result.table.loc["R0"].index.tolist()
    ['limit', 'rewired', 'graph']
    """
    population, transmission = resolve(model)
    runs = check.whole("runs", runs, 2)
    asked = new_workers(workers, None, progress)
    endless = transmission.recovery_rate == 0
    extinction = "weak" if endless else "strong"
    options: dict[str, dict[str, Any]]
    if population.graph:
        options = {"rewired": {"rewire": True, "simple": population.graph.is_simple}, "graph": {}}
    else:
        wired = endless or n is None or check.whole("n", n, 1) <= _LARGEST_WIRED
        options = {"rewired": {"method": "graph" if wired else None}}
    seeds = np.random.SeedSequence(check.seed_key(seed).tolist()).spawn(2)
    values: dict[str, dict[str, Interval]] = {}
    states = ["S", "E", "I", "R"] if transmission.latent else ["S", "I", "R"]
    curves: dict[str, dict[str, pd.DataFrame]] = {state: {} for state in states}
    sizes = []
    for (source, chosen), stream in zip(options.items(), seeds, strict=False):
        ensemble, generations = _recorded(model, n, runs, asked, seed=stream, **chosen)
        counted = ensemble.summary.major | (not population.few_cases)
        values[source] = _estimates(ensemble, generations, counted, extinction)
        sizes.append(ensemble.summary.total_infected)
        if counted.any():
            for state, band in _bands(ensemble, states, counted, population.few_cases).items():
                curves[state][source] = band
    predicted = overview(model, ensemble.n, strong=not endless)
    values["limit"] = {name: (value, value, value) for name, value in predicted.values.items()}
    if predicted.course is not None:
        for state in states:
            curves[state]["limit"] = pd.DataFrame(dict.fromkeys(_BAND, predicted.course[state]))
    rows = {
        (quantity, source): values[source][quantity]
        for quantity in _QUANTITIES
        for source in plots.SOURCES
        if quantity in values.get(source, ())
    }
    table = pd.DataFrame(rows, index=["estimate", "low", "high"]).T
    empty = {"limit": pd.DataFrame(columns=_BAND, dtype=float)}
    by_state = {
        state: pd.concat(curves[state] or empty, names=["source", "time"]) for state in states
    }
    notes = _notes(ensemble.n, pd.concat(sizes), population.few_cases, extinction)
    if transmission.weights:
        notes.insert(0, _WEIGHTS)
    notes += _limit_notes(predicted)
    notes += _empty_notes(values, list(options), wired=ensemble.method == "graph")
    if values["rewired"].get("R0", [math.inf])[-1] < 0.9 * predicted.values["R0"]:
        notes.append(_CROWDED)
    return Comparison(
        table.rename_axis(["quantity", "source"]),
        by_state["I"],
        tuple(notes),
        pd.concat(by_state, names=["state"]),
    )


def _notes(n: int, sizes: pd.Series, few_cases: bool, extinction: str) -> list[str]:
    cut = largest_minor(n)
    over = "major outbreaks only" if few_cases else "all runs"
    end = "the last recovery" if extinction == "strong" else "the last infection"
    notes = [
        "The limit is the theory for large n, and rewired is a new random graph in each run.",
        f"Outbreak probability is the fraction of runs that are major outbreaks, with more "
        f"than {cut:,} cases (n^(2/3)).",
        f"Final size, peak and duration are means over {over}. The first two are fractions of n, "
        f"and the duration ends at {end}.",
        "Simulated R0 is the mean number infected by each case that an index case infected. It "
        "covers one generation, so on a graph with structure it does not give the threshold.",
    ]
    # The cut should fall in a gap between the two kinds of outbreak.
    near = sizes.between(cut / 2, 2 * cut).mean()
    if n < 100 or near > 0.05:
        notes.append(
            f"Warning: n = {n:,} is too small to tell minor outbreaks from major ones here, so the "
            "rows about major outbreaks are rough."
        )
    return notes


def _by_reason(reasons: dict[str, str], joint: str = "or") -> list[tuple[str, str]]:
    """Each different reason once, after the quantities that it is about."""
    pairs = []
    for reason in dict.fromkeys(filter(None, reasons.values())):
        *others, last = (quantity for quantity in reasons if reasons[quantity] == reason)
        pairs.append((f"{', '.join(others)} {joint} {last}" if others else last, reason))
    return pairs


def _limit_notes(limit: Overview) -> list[str]:
    doubts = {name: doubt for name, doubt in limit.doubts.items() if name not in limit.left_out}
    notes = [*limit.remarks]
    if limit.uneven:
        notes.append(f"Warning: the limit may be wrong for the graph itself: {limit.uneven}.")
    for what, why in _by_reason(doubts, "and"):
        notes.append(f"Warning: the limit's {what} may be wrong: {why}.")
    for what, why in _by_reason(limit.left_out):
        notes.append(f"No {what} is given for the limit: {why}.")
    return [note.replace("Use simulate", "Use the simulations") for note in notes]


def _empty_notes(
    values: dict[str, dict[str, Interval]], sources: list[str], wired: bool
) -> list[str]:
    """Why a simulated cell is empty."""
    no_major = "no run was a major outbreak"
    reasons = {
        "R0": "no index case infected anyone" if wired else "n is too large to store the graphs",
        "final size": no_major,
        "peak": no_major,
    }
    notes = []
    for source in sources:
        reasons["duration"] = "some run never ends" if "peak" in values[source] else no_major
        empty = {name: reason for name, reason in reasons.items() if name not in values[source]}
        notes += [f"No {what} is given for {source}: {why}." for what, why in _by_reason(empty)]
    return notes


def _recorded(
    model: Epidemic, n: int | None, runs: int, workers: Workers,
    method: str | None = None, **options: Any,
) -> Runs:  # fmt: skip
    """Runs on a time grid that covers their outbreaks, which a few runs first measure."""
    pilot = new_request(model, n, None, **options)
    quiet = workers._replace(progress=False)
    summary = run_request(pilot, min(runs, 10), method, quiet).ensemble.summary
    while True:
        ends = summary.strong_extinction.to_numpy()
        ends = np.where(np.isfinite(ends), ends, summary.last_infection)
        horizon = 1.5 * ends.max() or 1.0
        whole = isinstance(model, ReedFrost)
        times = np.arange(horizon + 1) if whole else np.linspace(0, horizon, 400)
        if not whole and 0 < (bulk := 3 * summary.peak_time.max()) < horizon / 3:  # a long tail
            times = np.union1d(np.linspace(0, bulk, 400), times[times > bulk])
        request = new_request(model, n, times, generations=True, **options)
        result = run_request(request, runs, method, workers)
        summary = result.ensemble.summary
        if summary.last_infection.quantile(0.99) <= horizon:
            return result


def _mean_interval(values: Floats, weights: Floats | None = None) -> Interval:
    """The ratio of the sums of values and weights, with its 95% interval."""
    weights = np.ones(values.size) if weights is None else weights
    estimate = values.sum() / weights.sum()
    if values.size < 2:
        return estimate, 0.0, math.inf
    error = np.std(values - estimate * weights, ddof=1) * math.sqrt(values.size) / weights.sum()
    margin = scipy.stats.t.ppf(0.975, values.size - 1) * error
    return estimate, max(estimate - margin, 0), estimate + margin


def _estimates(
    ensemble: Ensemble, generations: tuple[Floats, ...], counted: pd.Series, extinction: str
) -> dict[str, Interval]:
    major = scipy.stats.binomtest(int(ensemble.summary.major.sum()), len(ensemble.summary))
    result = {"outbreak probability": (major.statistic, *major.proportion_ci())}
    if generations and generations[0].any():
        first, second = generations
        # With no second generation there is no spread to go by, so take Poisson's bound for 0.
        none = 0.0, 0.0, -math.log(0.025) / first.sum()
        result["R0"] = _mean_interval(second, first) if second.any() else none
    if len(summary := ensemble.summary[counted]):
        result["final size"] = _mean_interval(summary.total_infected.to_numpy() / ensemble.n)
        result["peak"] = _mean_interval(summary.peak.to_numpy() / ensemble.n)
        if np.isfinite(ends := summary[f"{extinction}_extinction"].to_numpy()).all():
            result["duration"] = _mean_interval(ends)
    return result


def _bands(
    ensemble: Ensemble, states: list[str], counted: pd.Series, align: bool
) -> dict[str, pd.DataFrame]:
    times = shown = ensemble.paths.loc[0].index.to_numpy()
    paths = {state: ensemble.array(state)[counted] for state in states}
    if align:
        halfway = np.array([np.interp(-(s[0] + s[-1]) / 2, -s, times) for s in paths["S"]])
        shown = times - times[np.searchsorted(times, np.median(halfway))]
        for state in states:
            before = 0 if state == "I" else None  # the first cases have not arrived yet
            runs = zip(halfway, paths[state], strict=True)
            paths[state] = np.array([np.interp(shown + t, times, run, before) for t, run in runs])
    return {state: _band(counts, shown) / ensemble.n for state, counts in paths.items()}


def _band(counts: Floats, times: Floats) -> pd.DataFrame:
    columns = counts.mean(axis=0), *np.quantile(counts, [0.1, 0.9], axis=0)
    return pd.DataFrame(dict(zip(_BAND, columns, strict=True)), times)
