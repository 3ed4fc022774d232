import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from synclogic import InputError
from synclogic.design import quantities as q

UNITS = st.sampled_from([q.OHM, q.FARAD, q.HENRY, q.VOLT, q.SECOND, q.HERTZ, q.NUMBER])


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("1.65k", q.OHM, 1650), ("4k7", q.OHM, 4700), ("4K7Ω", q.OHM, 4700), ("2.2 kΩ", q.OHM, 2200),
        ("2.2\u00a0k\u2126", q.OHM, 2200), ("1Meg", q.OHM, 1e6), ("1MEG", q.OHM, 1e6), ("1M", q.OHM, 1e6),
        ("1M5", q.OHM, 1.5e6), ("500m", q.OHM, 0.5), ("220R", q.OHM, 220), ("4R7", q.OHM, 4.7),
        (" 1.5 k Ohms ", q.OHM, 1500), ("1e3", q.OHM, 1000), ("1,65k", q.OHM, 1650), (30, q.OHM, 30),
        ("10 nF", q.FARAD, 1e-8), ("10NF", q.FARAD, 1e-8), ("0,1µF", q.FARAD, 1e-7), (".1uF", q.FARAD, 1e-7),
        ("0,100μF", q.FARAD, 1e-7), ("2n2", q.FARAD, 2.2e-9), ("20mH", q.HENRY, 0.02), ("3MHz", q.HERTZ, 3e6),
        ("100ms", q.SECOND, 0.1), ("−15 V", q.VOLT, -15), ("0,85", q.NUMBER, 0.85),
    ],
)  # fmt: skip
def test_values_as_engineers_type_them(typed, unit, value):
    assert q.parse_quantity(typed, unit) == value


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("10nF", q.OHM, "is a capacitance"), ("20mH", q.FARAD, "is an inductance"),
        ("4R7", q.FARAD, "is a resistance"), ("3MHz", q.HENRY, "is a frequency"), ("1,650", q.OHM, "ambiguous"),
        ("20MH", q.HENRY, "ambiguous"), ("1.6.5k", q.OHM, "not a resistance"), ("", q.OHM, "not a resistance"),
        ("4R7k", q.OHM, "not a resistance"), ("1k\n.end", q.OHM, "not a resistance"), (True, q.OHM, "not a"),
        (math.nan, q.OHM, "not a"), ("1e999", q.OHM, "not a"), (10**400, q.OHM, "not a"), ([1], q.OHM, "not a"),
    ],
)  # fmt: skip
def test_doubtful_values_are_refused_with_the_cause(typed, unit, cause):
    with pytest.raises(InputError, match=cause):
        q.parse_quantity(typed, unit)


@given(st.floats(allow_nan=False, allow_infinity=False), UNITS)
def test_formatting_round_trips_exactly(value, unit):
    assert q.parse_quantity(q.format_quantity(value, unit), unit) == value


@given(st.text("0123456789.,e-+ kKmMRrµΩFHgs٣²", max_size=9), UNITS)
def test_any_text_is_a_finite_number_or_an_input_error(text, unit):
    with contextlib.suppress(InputError):
        assert math.isfinite(q.parse_quantity(text, unit))


def test_spice_never_sees_m_for_mega():
    assert [q.format_spice(v) for v in (2.2e6, 0.02, 1e-7, 4.7e-6, 0)] == [
        "2.2Meg",
        "20m",
        "100n",
        "4.7u",
        "0",
    ]
