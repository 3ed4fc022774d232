import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synclogic as sl
from synclogic.analysis.spikes import detect_spikes

TRAIN = st.lists(st.integers(1, 1990), unique=True, max_size=30).map(lambda ticks: np.sort(ticks) * 0.49e-3)


def with_spikes(**trains):
    return sl.Trace(
        np.linspace(0, 1, 1001), {}, spikes={f"{name}.v": times for name, times in trains.items()}
    )


def test_a_spike_counts_once_until_the_voltage_has_fallen():
    voltage = np.array([60, 0, 40, 60, 45, 70, 20, 100, 0.0])
    assert detect_spikes(np.arange(9.0), voltage) == pytest.approx([2.5, 6.375])


@given(TRAIN, TRAIN)
def test_yangs_measure_by_its_definition(x, y):
    def partnered(own, other):
        return sum(any(abs(spike - each) <= 1e-3 for each in other) for spike in own)

    found = sl.measure_spike_sync(with_spikes(x=x, y=y), "x.v", "y.v")
    assert found.coincidence == pytest.approx((partnered(x, y) + partnered(y, x)) / max(1, len(x) + len(y)))
    assert 0 <= found.level <= found.coincidence <= 1


def test_the_course_over_time_and_the_last_mismatch():
    x = np.arange(0.01, 1, 0.025)
    trace = with_spikes(x=x, y=np.where(x < 0.4, x + 0.01, x))
    course = sl.spike_sync_over_time(trace, "x.v", "y.v", 0.1)
    assert set(course.between(0, 0.34)["coincidence"]) == {0}
    assert set(course.between(0.46, 1)["coincidence"]) == {1}
    assert sl.measure_spike_sync(trace, "x.v", "y.v").last_mismatch == pytest.approx(0.395)


R, S = np.arange(0.01, 1, 0.025), np.arange(0.02, 1, 0.025)


@pytest.mark.parametrize(
    ("out", "bit", "cause"),
    [
        (R, "1", None),
        (S, "0", "wrong bit"),
        (np.r_[R[:20], S[20:]], "x", "no level"),
        (np.sort(np.r_[R, S]), "x", "no level"),
        (R[:2], "x", "silent"),
    ],
)
def test_a_digit_needs_one_clear_level(out, bit, cause):
    row = sl.judge("hh-not", "0", with_spikes(R=R, S=S, out=out))
    assert (row.output, row.readouts[0].cause, row.passed) == (bit, cause, cause is None)


def test_references_that_fire_together_decide_nothing():
    assert sl.judge("hh-not", "0", with_spikes(R=R, S=R, out=R)).output == "x"


def test_voltages_alone_give_the_same_bit():
    result = sl.verify("hh-xor", rows="01")
    (trace,) = result.traces
    bare = sl.judge("hh-xor", "01", sl.Trace(trace.time, trace.channels, trace.units))
    assert (bare.output, bare.nodes) == ("1", result.rows[0].nodes)
