import math

import numpy as np
import pytest

from sirlib import _numerics as numerics


def explode(_, y):
    return y**2  # from 1, this reaches infinity at time 1


def test_a_solver_that_gives_up_raises():
    with pytest.raises(ValueError, match="y could not be followed past time 1"):
        numerics.follow("y", explode, (0, 2), [1], "DOP853", rtol=1e-10, atol=1e-10)
    with pytest.raises(ValueError, match="y could not be followed past time 1"):
        list(numerics.follow_in_steps("y", explode, (0, 2), np.ones(1), rtol=1e-10, atol=1e-10))


@pytest.mark.filterwarnings("ignore:lsoda")
def test_lsoda_that_gives_up_raises():
    with pytest.raises(numerics.SolverFailure, match="y could not be followed past time 0"):
        numerics.follow("y", lambda t, y: [1], (0, 1), [0], "LSODA", atol=0)


def test_a_solution_that_turns_to_nan_raises():
    with pytest.raises(ValueError, match="could not be followed"):
        numerics.follow("y", lambda t, y: [math.nan if t > 1 else 1], (0, 2), [1], "LSODA")


def test_a_stall_raises(monkeypatch):
    monkeypatch.setattr(numerics, "_MOST_SLOPES", 1000)
    with pytest.raises(ValueError, match="stalled"):
        numerics.follow("y", lambda t, y: [math.cos(t)], (0, 1e9), [0], "DOP853", max_step=1)


def test_an_event_that_never_comes_raises():
    never = numerics.until(lambda t, y: 1)
    with pytest.raises(ValueError, match="does not come to an end"):
        numerics.follow("y", lambda t, y: -y, (0, 1), [1], "LSODA", must_stop=True, events=never)


def test_an_integral_without_its_digits_raises():
    with pytest.raises(ValueError, match="no good"):
        numerics.integrate("no good", lambda x: np.array([math.nan]), (0, 1), np.empty(0))
