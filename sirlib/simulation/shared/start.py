"""How many start infected and immune, and the recipe for a run's population on a degree law."""

from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.model.population import Population
from sirlib.simulation.shared.degrees import DegreeClasses, DegreeSource


class Start(NamedTuple):
    """Exact numbers to choose uniformly, then each other vertex's chances by degree class."""

    infected: int
    recovered: int
    infected_chance: Floats
    immune_chance: Floats  # given not infected
    by_chance: bool


def plan_start(population: Population, n: int, degrees: Ints) -> Start:
    """Everything random in the start, except index cases given by label or degree."""
    infected, recovered, vaccination = population.shares(degrees)
    cases = population.index.count or round(population.infected.number * n)
    if cases == 0 and not population.infected.by_degree:
        raise ValueError(
            f"infected={population.infected} rounds to no vertex of n={n}; "
            "raise it, or use infected=0 with index_cases"
        )
    room = n - cases - population.named_immune.size
    immune = round(population.recovered.number * n)
    if room < 0 or (population.few_cases and immune > room):
        first = "the index cases" if population.few_cases else f"infected={population.infected}"
        needs = [f"{cases:,} for {first}"]
        if immune:
            needs.append(f"{immune:,} for recovered={population.recovered}")
        if named := population.named_immune.size:
            needs.append(f"{named:,} that are named in vaccination or recovered")
        raise ValueError(f"n={n} is too small for the vertices needed: {', and '.join(needs)}")
    infected_chance, recovered_chance = np.zeros((2, degrees.size))
    if population.infected.by_degree:
        left = np.ones(degrees.size) if population.recovered.by_degree else 1 - recovered
        np.divide(infected, left, out=infected_chance, where=left > 0)
    if population.recovered.by_degree:
        np.divide(recovered, 1 - infected, out=recovered_chance, where=infected < 1)
    immune_chance = 1 - (1 - np.minimum(recovered_chance, 1)) * (1 - vaccination)
    return Start(
        0 if population.index.placed else cases,
        min(immune, room),
        np.minimum(infected_chance, 1),
        immune_chance,
        bool(infected_chance.any() or immune_chance.any()),
    )


class Recipe(NamedTuple):
    """How to draw the population of a run on a degree law."""

    classes: DegreeClasses
    start: Start
    index_degrees: Ints  # of further vertices, which start infected


class Recipes:
    """The recipe of each run. They are all the `common` one, unless the law has a heavy tail."""

    def __init__(self, population: Population, n: int, fixed: bool) -> None:
        index_degrees = population.index.degrees
        self._n, self._source = n, DegreeSource(population.law, n - index_degrees.size, fixed)
        classes = self._source.common
        self.common = Recipe(classes, plan_start(population, n, classes.degrees), index_degrees)
        self.vary = self._source.has_tail
        # Kept only if needed, since the user's functions would have to travel with the job.
        self._population = population if self.vary else None

    def for_run(self, key: Ints, run: int) -> Recipe:
        classes = self._source.classes(key, run)
        if self._population is None or classes is self.common.classes:
            return self.common
        start = plan_start(self._population, self._n, classes.degrees)
        return Recipe(classes, start, self.common.index_degrees)
