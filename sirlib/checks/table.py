"""The table that collects a chapter's checks."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._console import in_notebook, say
from sirlib.checks import bounds, laws, means
from sirlib.checks.findings import SURE, Finding
from sirlib.checks.rendering import COLUMNS, Row, html_table

Control = tuple[str, Any] | None
NumericControl = Control | Literal["nearest"]
Test = Callable[[Any, Any], Finding]


class Checks:
    """A table of checks, each with a false-alarm rate of 1 in 10,000 and a stated resolution.

    Every method takes the `source` of a claim and the `quantity` checked. Samples have a row for
    each independent run. If they have several columns, all are tested and the worst is shown.

    The *resolution* is the smallest error in the prediction that the check would reject nine
    times in ten, in the direction and the column where an error is hardest to see. It is estimated
    from the samples. It is a percentage of the prediction, unless some column is near zero or
    under a tenth of another; then it is in the quantity's own units.

    A check may have controls, which the same test must reject:

    - ``control=(name, prediction)`` tests the same samples against a wrong prediction;
    - ``control="nearest"`` does so with the prediction for that hardest column moved by 1.5 times
      the resolution, which is just enough to be sure of rejection (for `mean`, `covariance`,
      `proportion`, `slope` and `bracket`);
    - ``control_samples=(name, samples)`` tests the samples of a wrong model or method against the
      same prediction.

    Parameters
    ----------
    effort : "quick" or "full", optional
        How many runs the checks were given, which the table then states. At "quick", the runs may
        be too few to reject a named control. Its verdict is then "unresolved", which is no failure.
        The tests and their false-alarm rate are the same at either effort.

    Examples
    --------
    >>> tosses = np.random.default_rng(1).random(10_000) < 0.5
    >>> checks = sl.Checks()
    >>> checks.proportion("Coin", "heads", tosses, 0.5, control=("a bent coin", 0.55))
    >>> checks.table.verdict.tolist()
    ['pass', 'rejected']
    >>> checks.table.resolution[0]
    '5.2%'
    """

    _effort: str | None = None  # older pickles have none

    def __init__(self, *, effort: Literal["quick", "full"] | None = None) -> None:
        if effort not in (None, "quick", "full"):
            raise ValueError(f'effort must be "quick" or "full", got {check.shown(effort)}')
        self._effort = effort
        # Keyed, so that running a notebook's cell again replaces its rows.
        self._rows: dict[tuple[str, str, str], Row] = {}
        self._resolutions: dict[tuple[str, str], float] = {}

    def _add(
        self, source: str, quantity: str, test: Test, samples: Any, predicted: Any,
        control: NumericControl, control_samples: Control,
        evidence: str = "simulation",
    ) -> None:  # fmt: skip
        found, controls = test(samples, predicted), {}
        if isinstance(control, str) and control == "nearest" and found.nearest is not None:
            move = found.resolution._replace(size=SURE * found.resolution.size)
            controls["nearest"] = f"moved by {move}", test(samples, found.nearest)
        elif control is not None:
            name, wrong = _named("control", control, "a wrong prediction")
            controls[f"prediction {name}"] = name, test(samples, wrong)
        if control_samples is not None:
            name, others = _named("control_samples", control_samples, "their samples")
            controls[f"samples {name}"] = name, test(others, predicted)

        def row(name: str, finding: Finding, verdicts: tuple[str, str], resolution: str) -> Row:
            cells = source, name, *finding.worst, verdicts[finding.agrees]
            released = dict(zip(COLUMNS, cells, strict=True))
            return released | {"resolution": resolution, "evidence": evidence}

        main = row(quantity, found, ("FAIL", "pass"), str(found.resolution))
        main["telling"] = found.telling and found.telling._asdict()
        self._rows[source, quantity, ""] = main
        self._resolutions[source, quantity] = float(found.resolution.size)
        for key, (name, finding) in controls.items():
            # More runs would help neither a formula nor a control that moves with the resolution.
            excused = self._effort == "quick" and evidence == "simulation" and key != "nearest"
            verdicts = "rejected", "unresolved" if excused else "NOT REJECTED"
            self._rows[source, quantity, key] = row(f"control: {name}", finding, verdicts, "")

    def mean(
        self, source: str, quantity: str, samples: ArrayLike, predicted: ArrayLike,
        *, control: NumericControl = None, control_samples: Control = None,
        relative_to: ArrayLike | None = None,
    ) -> None:  # fmt: skip
        """Student's test of the mean, corrected for skew.

        `relative_to` gives each column a size, of which the resolution is then a percentage.
        """
        test = partial(means.mean, relative_to=relative_to)
        self._add(source, quantity, test, samples, predicted, control, control_samples)

    def covariance(
        self, source: str, quantity: str, samples: ArrayLike, predicted: ArrayLike,
        *, control: NumericControl = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Test a variance, or every entry of a covariance matrix, without assuming normality.

        Samples (runs, times, counts) may have a matrix for each time, and samples (runs, times) a
        variance for each. The resolution of a covariance is a percentage of the product of the two
        standard deviations.
        """
        self._add(source, quantity, means.covariance, samples, predicted, control, control_samples)

    def proportion(
        self, source: str, quantity: str, hits: ArrayLike, predicted: ArrayLike,
        *, control: NumericControl = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """The exact binomial test of how often something happens.

        A `control` that gives booleans in place of a probability acts as `control_samples`.
        """

        def test(hits: ArrayLike, chance: ArrayLike) -> Finding:
            if np.asarray(chance).dtype == bool:
                hits, chance = chance, predicted
            return laws.proportion(hits, chance)

        self._add(source, quantity, test, hits, predicted, control, control_samples)

    def frequencies(
        self, source: str, quantity: str, samples: ArrayLike, predicted: pd.Series,
        *, control: Control = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Test the frequency of each value in a Series of probabilities, and of all others.

        Values expected under 20 times count among the others. The resolution is the total
        probability that the prediction puts in the wrong place.
        """
        self._add(source, quantity, laws.frequencies, samples, predicted, control, control_samples)

    def distribution(
        self, source: str, quantity: str, samples: ArrayLike, predicted: Any,
        *, control: Control = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """The Kolmogorov–Smirnov test, against a law with a `cdf` or against other samples.

        The resolution is the greatest gap between the predicted and true distribution functions.
        """
        self._add(source, quantity, laws.distribution, samples, predicted, control, control_samples)

    def slope(
        self, source: str, quantity: str, x: ArrayLike, groups: Sequence[ArrayLike],
        predicted: float, *, control: NumericControl = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Test the slope of the groups' means against x."""
        test = partial(means.slope, x)
        self._add(source, quantity, test, groups, predicted, control, control_samples)

    def bracket(
        self, source: str, quantity: str, x: ArrayLike, groups: Sequence[ArrayLike],
        predicted: float, *, control: NumericControl = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Locate a threshold between two values of a parameter x, from the hits at each.

        Significantly more than half the runs must be hits at one value, and fewer at the other,
        which takes at least 14 runs each. The prediction must lie between the two, and the
        resolution is its distance from the further one.
        """
        test = partial(bounds.bracket, x)
        self._add(source, quantity, test, groups, predicted, control, control_samples)

    def identity(
        self, source: str, quantity: str, computed: ArrayLike, predicted: ArrayLike,
        *, tolerance: float = 1e-8, control: Control = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Compare two calculations that involve no sampling, within an absolute tolerance.

        The resolution is the tolerance, and the evidence is "formula".
        """
        self._add(
            source, quantity, partial(bounds.identity, tolerance=tolerance), computed, predicted,
            control, control_samples, evidence="formula",
        )  # fmt: skip

    def between(
        self, source: str, quantity: str, samples: ArrayLike,
        low: float = -math.inf, high: float = math.inf,
        *, control: Control = None, control_samples: Control = None,
    ) -> None:  # fmt: skip
        """Show that a computed number, or the mean of samples, lies strictly within bounds.

        Samples must clear each bound by their Monte Carlo margin. A control gives other bounds.
        The resolution is how far the looser bound must move inward to be rejected. For a computed
        number the evidence is "formula".
        """
        self._add(
            source, quantity, bounds.between, samples, (low, high), control, control_samples,
            evidence="simulation" if np.ndim(samples) else "formula",
        )  # fmt: skip

    def resolution(self, source: str, quantity: str) -> float:
        """A check's resolution as a number: 0.05 where the table has 5% or 0.05."""
        if (source, quantity) not in self._resolutions:
            raise ValueError(f"there is no check of {quantity!r} under {source!r}")
        return self._resolutions[source, quantity]

    @property
    def table(self) -> pd.DataFrame:
        """The checks so far, as text.

        The columns are `source`, `quantity`, `prediction`, `estimate`, `error` (one standard
        error, or a tolerance), `verdict`, `resolution` (blank for a control) and `evidence`
        ("simulation", or "formula" where one formula is compared with another).
        """
        return pd.DataFrame(list(self._rows.values()), columns=[*COLUMNS, "resolution", "evidence"])

    def report(self) -> None:
        """Show the table, and raise AssertionError if a check failed or a control was accepted."""
        if not self._rows:
            raise AssertionError("there are no checks to report")
        if in_notebook():
            from IPython.display import display

            display(self)
        else:
            say(str(self), sys.stdout)
        wrong = self.table[~self.table.verdict.isin(["pass", "rejected", "unresolved"])]
        if len(wrong):
            raise AssertionError(f"{len(wrong)} of the checks went wrong:\n{wrong.to_string()}")

    def __repr__(self) -> str:
        return "\n".join([self.table.to_string(index=False), *self._notes()])

    def _notes(self) -> list[str]:
        notes = [f"These checks were made at {self._effort} effort."] if self._effort else []
        if any(row["verdict"] == "unresolved" for row in self._rows.values()):
            notes.append("An unresolved control needs more runs to be rejected.")
        return notes

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The table, with its rows as metadata for the book's scoreboard."""
        rows = list(self._rows.values())
        note = f"<p><small>{' '.join(notes)}</small></p>" if (notes := self._notes()) else ""
        return {"text/html": html_table(rows) + note}, {"sirlib": {"checks": rows}}


def _named(argument: str, pair: Any, second: str) -> tuple[str, Any]:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ValueError(
            f"{argument} must be a name and {second} in this check, got {check.shown(pair)}"
        )
    return pair[0], pair[1]
