import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import BRIEF, oscillator

import synclogic as sl


def exponents(resistances, **values):
    result = sl.sweep(oscillator(gbw="1GHz", **values), {"r5": resistances}, jobs=1)
    return [point.lyapunov for point in result.points]


def jacobian(r5, slope, c1=10e-9, c2=100e-9, inductance=20e-3, esr=30):
    g = 1 / r5
    return np.array(
        [[(-g - slope) / c1, g / c1, 0], [g / c2, -g / c2, 1 / c2], [0, -1 / inductance, -esr / inductance]]
    )


INNER, MIDDLE, BREAKPOINT = -1 / 2200 - 1 / 3300, -1 / 2200 + 1 / 22000, 13.5 * 3.3 / 25.3


def test_at_rest_the_exponent_is_the_largest_eigenvalue_and_on_a_cycle_zero():
    cycle, rest = exponents([1840, 2100], settle="50ms")
    assert rest == pytest.approx(np.linalg.eigvals(jacobian(2100, MIDDLE)).real.max(), rel=0.02)
    assert abs(cycle) < 20


def test_in_chaos_the_exponent_matches_the_tangent_equations_in_scipy():
    r5, span = 1560, 0.15  # away from the periodic windows, near which the estimate settles slowly
    inner, middle = jacobian(r5, INNER), jacobian(r5, MIDDLE)

    def rates(_, state):
        orbit, tangent = state[:3], state[3:6]
        flow = middle @ orbit
        flow[0] -= (INNER - MIDDLE) * min(max(orbit[0], -BREAKPOINT), BREAKPOINT) / 10e-9
        change = (inner if abs(orbit[0]) < BREAKPOINT else middle) @ tangent
        growth = tangent @ change / (tangent @ tangent)
        return [*flow, *(change - growth * tangent), growth]

    solution = solve_ivp(rates, (0, span), [0.1, 0, 0, 1, 0, 0, 0], rtol=1e-5, atol=1e-8, method="LSODA")
    ours = exponents([r5, 1800], window="2s")[0]
    assert ours == pytest.approx(solution.y[6, -1] / span, rel=0.1)


def test_a_source_that_is_switched_off_does_not_count():
    design = sl.load_design("chua-xnor", BRIEF | {"A1.r5": "2k", "A2.r5": "2k"})
    off, on = (
        sl.sweep(design, {"S.r5": [1600, 1650]}, rows=row, jobs=1).points[1].lyapunov for row in ("00", "11")
    )
    assert off < 0 < on


def test_the_route_to_chaos_and_the_window():
    result = sl.sweep(
        sl.load_design("chua-xnor", {"esr": 30}), {"r5": [1300, 1600, 1650, 1765, 1800, 2000]}, jobs=1
    )
    regimes = [point.regime for point in result.points]
    assert regimes[2:] == ["double scroll", "periodic", "periodic", "dead"]
    assert regimes[0] == "outer cycle"
    branches = [len(np.flatnonzero(np.diff(np.sort(point.peaks)) > 0.02)) + 1 for point in result.points[3:]]
    assert branches == [2, 1, 1]
    ((low, high),) = result.windows
    assert 1300 < low <= 1650 <= high < 2000
    assert result.points[0].failing_rows == ("00", "01", "10", "11")


def test_a_point_of_a_map_is_what_verify_gives():
    design = sl.load_design("chua-xnor", BRIEF)
    result = sl.sweep(design, {"r5": "1.6k:1.7k:5", "rc12": "1k:100k:5:log"}, seed=4, jobs=2)
    point = result.points[1 * 5 + 2]
    assert point.values == (1625, 10e3)
    rows = sl.verify(sl.load_design(design, {"r5": 1625, "rc12": "10k"}), engine="ode", seed=4).rows
    assert point.margin == min(row.margin for row in rows)


def test_the_hub_fails_as_rint_falls():
    weak_enough = sl.sweep("chua-hub", {"rint": ["2k", "100k"]}, jobs=1).points
    assert [point.passing for point in weak_enough] == [0, 1]


def test_spice_sweeps_too():
    result = sl.sweep(oscillator(**BRIEF), {"r5": "1.3k:2.2k:2"}, engine="spice", opamp="behavioural", jobs=1)
    assert [(point.regime, point.lyapunov) for point in result.points] == [
        ("outer cycle", None),
        ("dead", None),
    ]
