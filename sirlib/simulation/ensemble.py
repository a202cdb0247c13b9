"""The result of `simulate`."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """The runs of one call of `simulate`, as pandas tables of counts.

    Attributes
    ----------
    n : int
        The number of vertices.
    method : str
        "counts", "graph" or "generations".
    summary : DataFrame
        A row a run. `total_infected` includes the first infectives, and `major` says that it
        exceeds n^(2/3). `peak` is the most infectives at once, first reached at `peak_time`.
        `last_infection` and `strong_extinction` are the times of the last infection and the last
        recovery (inf with no recovery). The graph method adds `weak_extinction`, the end of the
        last edge between a susceptible and an infective. The generations method has no clock,
        and gives only `total_infected` and `major` unless the model is `ReedFrost`.
    paths : DataFrame
        Counts at `times`, indexed by run and time; empty if no times were given. Every method
        gives `S`, `I` and `R`. The counts method adds the unpaired half-edges `free_S`, `free_I`
        and `free_R`. The graph method adds the edges `SI` and `SS`, each of the latter twice.
    transmissions : DataFrame or None
        If asked for, a row a case, in time order within each `run`: `vertex`, `infection_time`,
        `recovery_time` and `infector`, which is missing for the first infectives.
    """

    n: int
    method: str
    summary: pd.DataFrame
    paths: pd.DataFrame
    transmissions: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return f"Ensemble(n={self.n}, runs={len(self.summary)}, method={self.method!r})"
