import numpy as np
import pytest
from support import oscillator, traces_of

import synclogic as sl

TIME = np.arange(5000) * 1e-5


@pytest.mark.parametrize(
    ("values", "regime", "period"),
    [
        ({"r5": 1380, "esr": 15}, "outer cycle", 1),
        ({"r5": 1380, "esr": 15, "supply": 9}, "outer cycle", 1),
        ({"r5": 1650}, "double scroll", None),
        ({"r5": 1730}, "single scroll", None),
        ({"r5": 1765}, "periodic", 2),
        ({"r5": 1800}, "periodic", 1),
        ({"r5": 1900}, "dead", None),
        ({"r5": 3000}, "dead", None),
    ],
)
def test_regimes_along_r5(values, regime, period):
    design = oscillator(**values)
    measures = sl.measure_node(traces_of([design])[0], "A", swing=design.nodes["A"].swing)
    assert (measures.regime, measures.period) == (regime, period)


def test_an_outer_cycle_is_seen_when_the_op_amps_swing_less_than_stated():
    (trace,) = traces_of([oscillator(r5=1380, esr=15, supply=10)])
    assert sl.measure_node(trace, "A", swing=13.5).regime == "outer cycle"


def test_amplitude_and_frequency_of_a_sine_on_uneven_samples():
    time = np.cumsum(np.random.default_rng(0).uniform(2e-6, 8e-6, 10000))
    wave = np.sin(2 * np.pi * 2734 * time)
    measures = sl.measure_node(sl.Trace(time, {"A.vA": 3 + wave, "A.vB": 0.1 + 0.8 * wave}), "A")
    found = measures.amplitude, measures.frequency, measures.peak, measures.offset
    assert found == pytest.approx((0.8 / np.sqrt(2), 2734, 4, 3), rel=3e-3)


@pytest.mark.parametrize(
    ("values", "regime", "advice", "mended"),
    [
        ({"r5": 1380, "esr": 15}, "outer cycle", "Raise R5", {"r5": 1700}),
        ({"r5": 2000}, "dead", "Lower R5", {"r5": 1700}),
        ({"r5": 1100, "esr": 200}, "dead", "Raise R5 and lower the ESR", {"r5": 1500, "esr": 40}),
    ],
)
def test_a_broken_oscillator_is_undecided_and_the_advice_works(values, regime, advice, mended):
    (row,) = sl.verify(sl.load_design("chua-xnor", values), engine="ode", rows="00").rows
    assert (row.output, row.passed, row.margin, row.readouts[0].state) == ("x", False, None, "undecided")
    assert regime in row.problems[0]
    assert advice in row.problems[0]
    assert (mended["r5"] > values["r5"]) == advice.startswith("Raise R5")
    (trace,) = traces_of([oscillator(**values | mended)])
    assert sl.measure_node(trace, "A").regime not in ("dead", "outer cycle")


def test_a_dead_source_spoils_only_the_rows_that_use_it():
    rows = sl.verify(sl.load_design("chua-xnor", {"S.r5": "2k"}), engine="ode").rows
    assert [row.output for row in rows] == ["1", "x", "x", "x"]


def sines(first, second, hertz=3000):
    wave = np.sin(2 * np.pi * hertz * TIME)
    return sl.Trace(TIME, {"A1.vA": wave, "A1.vB": first * wave, "A2.vA": wave, "A2.vB": second * wave})


@pytest.mark.parametrize(
    ("design", "epsilon", "bit", "margin", "measure"),
    [
        ("chua-xnor", 0.04, "1", 0.6, "epsilon"),
        ("chua-xnor", 0.13, "0", -0.3, "epsilon"),
        ("chua-and", 0.04, "0", 0.6, "epsilon"),
        ("chua-and", 0.11, "1", -0.1, "epsilon"),
        ("chua-and", 0.50, "1", -(1 / 0.85 - 1), "gamma"),
    ],
)
def test_the_margin_is_the_distance_to_the_nearest_threshold(design, epsilon, bit, margin, measure):
    row = sl.judge(design, "00", sines(1, 1 + epsilon * np.pi / 2))
    assert (row.output, row.readouts[0].margin_measure, row.passed) == (bit, measure, margin > 0)
    assert row.margin == pytest.approx(margin, abs=2e-3)


def test_signals_too_small_or_too_short_to_tell_are_undecided():
    assert sl.judge("chua-xnor", "00", sines(0.1, 0.05)).readouts[0].cause == "too weak"
    assert sl.judge("chua-xnor", "00", sines(1, 1, hertz=200)).readouts[0].cause == "too few cycles"


def test_doubtful_passes_carry_warnings():
    assert "by chance" in sl.judge("chua-xnor", "00", sines(1, 1)).warnings[0]
    row = sl.judge("chua-xnor", "00", sines(1, np.where(TIME < 0.025, 1.25, 1)))
    assert row.passed
    assert "unsteady" in row.warnings[0]


def test_an_orbit_that_shrinks_and_grows_again_is_not_dead():
    def regime(envelope):
        wave = envelope * np.sin(2 * np.pi * 3000 * TIME)
        return sl.measure_node(sl.Trace(TIME, {"A.vA": 4 + wave, "A.vB": wave}), "A").regime

    fading = 0.8 * np.exp(-TIME / 0.02)
    assert regime(fading) == "dead"
    assert regime(np.where(TIME < 0.04, fading, 0.1 * np.exp((TIME - 0.04) / 0.01))) == "single scroll"
