from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import sirlib as sl


def mixture(events):
    """The distribution of the final size, from each first event's rate and what follows it."""
    total, sizes = sum(rate for rate, _ in events), Counter()
    for rate, after in events:
        for size, probability in after.items():
            sizes[size] += Fraction(rate) / total * probability
    return sizes


def explore(susceptibles, infective, recovered):
    """`infective` lists the vertex of each free infective half-edge. `recovered` is X_R."""
    if not infective or not susceptibles:
        return {3 - susceptibles: 1}
    events, rate = [], Fraction(1, 2 * susceptibles + len(infective) + recovered - 1)
    for i in range(len(infective)):
        rest = infective[:i] + infective[i + 1 :]
        after = explore(susceptibles - 1, [*rest, susceptibles], recovered)
        events.append((2 * susceptibles * rate, after))
        for j in range(len(rest)):
            events.append((rate, explore(susceptibles, rest[:j] + rest[j + 1 :], recovered)))
        if recovered:
            events.append((recovered * rate, explore(susceptibles, rest, recovered - 1)))
    for vertex in set(infective):
        rest = [other for other in infective if other != vertex]
        events.append((1, explore(susceptibles, rest, recovered + infective.count(vertex))))
    return mixture(events)


def spread(edges, susceptible, infective):
    if not infective:
        return {3 - len(susceptible): 1}
    events = [(1, spread(edges, susceptible, infective - {vertex})) for vertex in infective]
    for one, other in edges + [edge[::-1] for edge in edges]:
        if one in infective and other in susceptible:
            events.append((1, spread(edges, susceptible - {other}, infective | {other})))
    return mixture(events)


def pairings(owners):
    if not owners:
        yield []
    for i in range(1, len(owners)):
        for rest in pairings(owners[1:i] + owners[i + 1 :]):
            yield [(owners[0], owners[i]), *rest]


def test_hw_model_1():
    answer = {1: Fraction(7, 15), 2: Fraction(4, 15), 3: Fraction(4, 15)}
    assert explore(2, [0, 0], 0) == answer
    graphs = list(pairings([0, 0, 1, 1, 2, 2]))
    assert len(graphs) == 15
    assert mixture([(1, spread(edges, {1, 2}, {0})) for edges in graphs]) == answer
    triangle = spread([(0, 1), (1, 2), (2, 0)], {1, 2}, {0})
    assert triangle == {1: Fraction(1, 3), 2: Fraction(1, 6), 3: Fraction(1, 2)}


def test_hw_model_2():
    alpha_S, susceptible_mean = np.exp(-4 * (1 - 0.99)), 4 * 0.99
    alpha_I, mu_S = 1 - alpha_S, alpha_S * susceptible_mean
    mu_I = 4 - mu_S
    assert (alpha_I, mu_I, mu_S / 4) == pytest.approx((0.0392, 0.1953, 0.9512), abs=5e-5)
    assert (mu_I / alpha_I, susceptible_mean) == pytest.approx((4.98, 3.96), abs=5e-4)
    model = sl.SIR(sl.Poisson(4), infection_rate=1, recovery_rate=1, infected=lambda k: 1 - 0.99**k)
    start = sl.limit(model, [0]).iloc[0]
    assert (start.I, start.free_I, start.free_S) == pytest.approx((alpha_I, mu_I, mu_S))


def test_hw_model_3():
    degrees, beta, rho = np.array([1, 2, 3, 4, 5, 3] * 5), 3, 1
    susceptible = np.delete(degrees, [2, 15])
    X_S, X_I = susceptible.sum(), degrees[[2, 15]].sum()
    rates = np.array([X_S, X_I - 1, 0, 0]) * beta * X_I / (X_S + X_I - 1) + [0, 0, 0, 2 * rho]
    assert rates / rates.sum() == pytest.approx([0.8515, 0.0616, 0, 0.0870], abs=1e-4)

    new_degree = susceptible @ susceptible / X_S
    assert [susceptible.mean(), new_degree, new_degree - 2] == pytest.approx(
        [2.964, 3.554, 1.554], abs=1e-3
    )
    assert (degrees.sum() - 14 - 20) / 2 == 28
