import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import synclogic as sl

TIME = np.arange(6000) * 1e-5


def wandering(time, seed=0):
    """A narrow-band signal near 3 kHz that can be evaluated at any time."""
    rng = np.random.default_rng(seed)
    frequencies, phases = rng.normal(3000, 300, 60), rng.uniform(0, 2 * np.pi, 60)
    return np.cos(2 * np.pi * np.outer(time, frequencies) + phases).sum(axis=1) / 10


def measure(x, y, time=TIME, **options):
    return sl.measure_sync(sl.Trace(time, {"x": x, "y": y}), "x", "y", **options)


def test_gamma_matches_scipys_hilbert_transform():
    x, y = wandering(TIME) + 5, wandering(TIME) + wandering(TIME, 1)
    phases = [np.angle(signal.hilbert(v - v.mean())) for v in (x, y)]
    assert measure(x, y).gamma == pytest.approx(abs(np.exp(1j * (phases[0] - phases[1])).mean()), abs=1e-9)


def test_closed_forms_for_two_sines():
    angle = 2 * np.pi * 2500 * TIME
    measures = measure(np.sin(angle), np.sin(angle - 0.5))
    assert measures.epsilon == pytest.approx(4 / np.pi * np.sin(0.25), rel=2e-3)
    assert measures.gamma == pytest.approx(1)
    assert measures.lag == pytest.approx(0.5 / (2 * np.pi * 2500), rel=0.01)
    assert measure(np.sin(angle), np.sin(1.1 * angle)).gamma < 0.01


@given(st.floats(-3e-3, 3e-3))
def test_a_lag_is_found_between_samples(lag):
    measures = measure(wandering(TIME), wandering(TIME - lag))
    assert measures.lag == pytest.approx(lag, abs=0.01e-5)
    assert measures.correlation > 0.999
    assert measures.lag_epsilon < 0.01


def test_the_four_states():
    x = wandering(TIME)
    others = (x + 0.01, wandering(TIME - 2.34e-4), 2 * x, wandering(TIME, 1))
    assert [measure(x, y).state() for y in others] == ["complete", "lag", "phase", "none"]


def test_max_lag_bounds_the_search():
    assert abs(measure(wandering(TIME), wandering(TIME - 2e-3), max_lag=1e-4).lag) <= 1.0001e-4


def test_crowded_samples_do_not_outvote_sparse_ones():
    def pair(time):
        return wandering(time), np.where(time < 0.03, wandering(time), wandering(time, 1))

    rng = np.random.default_rng(0)
    uneven = np.cumsum(np.r_[rng.uniform(0.5e-6, 2.5e-6, 20000), rng.uniform(0.5e-5, 1.5e-5, 3000)])
    even, found = measure(*pair(TIME)), measure(*pair(uneven), time=uneven)
    assert (found.epsilon, found.gamma) == pytest.approx((even.epsilon, even.gamma), rel=0.02)


@given(st.integers(0, 999), st.integers(16, 400), st.floats(1e-3, 1e3))
def test_measures_are_bounded_symmetric_and_scale_as_they_should(seed, count, scale):
    x, y = np.random.default_rng(seed).normal(size=(2, count))
    time = TIME[:count]
    forward, backward = measure(x, y, time), measure(scale * y, scale * x, time)
    assert 0 <= forward.gamma <= 1
    assert -1 <= forward.correlation <= 1
    assert (backward.gamma, backward.epsilon / scale) == pytest.approx((forward.gamma, forward.epsilon))
    assert backward.lag == pytest.approx(-forward.lag, abs=1e-12)


def test_constant_channels_have_no_phase():
    measures = measure(np.full(len(TIME), 0.3), np.full(len(TIME), 0.7))
    assert (measures.gamma, measures.correlation, measures.state()) == (0, 0, "none")


def test_the_course_over_time_shows_when_synchronization_ends():
    y = np.where(TIME < 0.03, wandering(TIME), wandering(TIME, 1))
    course = sl.sync_over_time(sl.Trace(TIME, {"x": wandering(TIME), "y": y}), "x", "y", window=0.01)
    before, after = course.between(0, 0.024), course.between(0.036, 1)
    assert before["epsilon"].max() == 0
    assert before["gamma"].min() > 0.99
    assert after["epsilon"].min() > 0.3
    assert after["gamma"].max() < 0.6
