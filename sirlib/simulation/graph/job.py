"""The runs of the graph method: on a given graph, on its rewirings, or on new graphs."""

from collections.abc import Iterable

import numpy as np

from sirlib._arguments import Ints
from sirlib.model.degrees import degree_nodes
from sirlib.model.graph import MOST_VERTICES, Graph, rows_of
from sirlib.model.transmission import InTime
from sirlib.simulation.graph.agenda import new_agenda
from sirlib.simulation.graph.delayed import Delays
from sirlib.simulation.graph.first_cases import Seeding, place
from sirlib.simulation.graph.run import run_on_graph
from sirlib.simulation.graph.simple import has_simple_graph
from sirlib.simulation.graph.spread import Workspace, new_workspace
from sirlib.simulation.graph.wiring import (
    NO_GRAPH,
    draw_degrees,
    graph_memory,
    require_graph_memory,
    wire,
)
from sirlib.simulation.job import GENERATION_SIZES, SUMMARY, Job, Output, Record, Request, Runner
from sirlib.simulation.shared.control import STOP
from sirlib.simulation.shared.random import new_streams
from sirlib.simulation.shared.rule import Rule, period_rule, rule_of, with_periods
from sirlib.simulation.shared.start import Recipes, plan_start

_NO_CLASSES = np.empty(0, dtype=np.int32)


def obstacles(request: Request) -> dict[str, bool]:
    return {}


def new_job(request: Request) -> Job:
    if (graph := request.population.graph) is None:
        return NewGraphJob(request)
    return (RewiredGraphJob if request.sampling.rewire else GivenGraphJob)(request, graph)


class GraphJob(Job):
    summary_columns = (*SUMMARY, "weak_extinction", *GENERATION_SIZES)
    _wires = True  # a graph for each run

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        transmission = request.transmission
        self._rule, self._period_law = rule_of(transmission)
        self._latent_rule, self._latent_law = period_rule(transmission.latent)
        self._latent = transmission.latent is not None
        self._delayed = isinstance(transmission, InTime) and (
            self._latent or transmission.weights is not None
        )
        self.path_columns = ("S", *["E"] * self._latent, "I", "R", "SI", "SS")
        self._keep_cases, self._simple = request.recording.transmissions, request.sampling.simple

    def _prepare(self, rng: Ints, run: int, control: Ints) -> tuple[Graph, Seeding]:
        raise NotImplementedError

    def _workspace_bytes(self, edges: float) -> float:
        return (33.0 + 12 * self._latent) * self.n + (8.0 + 8 * self._delayed) * edges

    def _rules(self, run: int) -> Iterable[tuple[Rule, Rule]]:
        """For the infectious and latent periods, with ever longer lists of any that scipy draws."""
        if not (self._period_law or self._latent_law):
            return [(self._rule, self._latent_rule)]
        return zip(
            with_periods(self._rule, self._period_law, self.key, run, self.n),
            with_periods(self._latent_rule, self._latent_law, self.key, run, self.n, purpose=2),
            strict=False,
        )

    def runner(self) -> Runner:
        work = new_workspace(self.n, self._latent)
        agenda = new_agenda(work.queue) if self._delayed else None

        def run_all(first: int, output: Output, control: Ints) -> None:
            nonlocal work, agenda
            runs = len(output.summary)
            streams = new_streams(self.key, first, runs)
            # Runs share a call of the kernel unless Python has work to do between them.
            alone = self._wires or self._keep_cases or self._period_law or self._latent_law
            for part in (slice(row, row + 1) for row in range(runs)) if alone else [slice(0, runs)]:
                run = first + part.start
                graph, seeding = self._prepare(streams[part.start], run, control)
                if work.queue.size <= graph.m:
                    work = work._replace(queue=np.empty(graph.m + graph.m // 16 + 1, np.int64))
                    agenda = agenda and new_agenda(work.queue)
                records = Record(self.times, output.summary[part], output.paths[part])
                for rule, latent in self._rules(run):
                    delays = agenda and Delays(agenda, latent)
                    index_cases, cases = run_on_graph(
                        streams[part].copy(),
                        rows_of(graph),
                        seeding,
                        rule,
                        delays,
                        work,
                        records,
                        control,
                    )
                    if control[STOP]:
                        return
                    if cases <= max(rule.listed.size, latent.listed.size):
                        break
                if self._keep_cases:
                    output.cases[part.start] = _case_columns(work, index_cases, cases)
                del graph, seeding  # before the next is wired

        return run_all


class GivenGraphJob(GraphJob):
    _wires = False

    def __init__(self, request: Request, graph: Graph) -> None:
        super().__init__(request)
        self._graph, population = graph, request.population
        self.memory = self._workspace_bytes(graph.m)
        degrees = degree_nodes(population.law)[0]
        start, class_of = plan_start(population, graph.n, degrees), _NO_CLASSES
        if start.by_chance:
            class_of = np.searchsorted(degrees, graph.degrees).astype(np.int32)
        named = population.index.vertices
        groups = [(found, wanted) for _, wanted, found in population.candidates()]
        placed = place(population.named_immune, [(named, named.size), *groups])
        self._seeding = Seeding(start, placed, class_of)

    def _prepare(self, rng: Ints, run: int, control: Ints) -> tuple[Graph, Seeding]:
        return self._graph, self._seeding


class RewiredGraphJob(GivenGraphJob):
    _wires = True

    def __init__(self, request: Request, graph: Graph) -> None:
        super().__init__(request, graph)
        self._degrees, self._weights = graph.degrees, graph.weights
        self.memory += graph_memory(self.n, 2.0 * graph.m, self._simple)
        self.memory += 12.0 * rows_of(graph).weights.size
        if self._simple and not has_simple_graph(self._degrees):
            raise ValueError(f"no simple graph has the degrees of {graph}; use simple=False")

    def _prepare(self, rng: Ints, run: int, control: Ints) -> tuple[Graph, Seeding]:
        return wire(rng, self._degrees, self._simple, control, self._weights), self._seeding


class NewGraphJob(GraphJob):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        n, population = self.n, request.population
        drawn = n - population.index.degrees.size
        half_edges = drawn * population.law.moment(1) + population.index.degrees.sum(dtype=float)
        extra = self._workspace_bytes(half_edges / 2)
        self.memory, self.advice = graph_memory(n, half_edges, self._simple) + extra, NO_GRAPH
        if n > MOST_VERTICES:  # too many for any worker
            require_graph_memory(n, half_edges, self._simple)
        self._recipes = Recipes(population, n, request.sampling.fixed_degrees)
        self._placed = place(np.empty(0), [(np.arange(drawn, n), n - drawn)])

    def _prepare(self, rng: Ints, run: int, control: Ints) -> tuple[Graph, Seeding]:
        classes, start, index_degrees = self._recipes.for_run(self.key, run)
        degrees, sizes = draw_degrees(rng, classes, index_degrees, self._simple)
        class_of = _NO_CLASSES
        if start.by_chance:
            class_of = np.repeat(np.arange(sizes.size, dtype=np.int32), sizes)
        return wire(rng, degrees, self._simple, control), Seeding(start, self._placed, class_of)


def _case_columns(work: Workspace, index_cases: int, cases: int) -> tuple[np.ndarray, ...]:
    """Vertex, infector (-1 for an index case) and the times of its changes of state, by rank."""
    infectors = np.full(cases, -1, dtype=np.int32)
    infectors[index_cases:] = work.order[work.infector[index_cases:cases]]
    times = work.infected_at, *[work.infectious_at] * work.latent, work.recovered_at
    return work.order[:cases].copy(), infectors, *(column[:cases].copy() for column in times)
