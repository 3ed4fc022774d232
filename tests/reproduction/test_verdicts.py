"""The rule that turns tallies into a verdict."""

import pytest

from synclogic.reproduction.tables import score_table
from synclogic.results.reproduce import Line, Tally, verdict_of

HOLDS, FAILS = Tally(90, 100), Tally(89, 100)


@pytest.mark.parametrize(
    ("published", "corrected", "verdict"),
    [
        (HOLDS, HOLDS, "reproduced"),
        (HOLDS, None, "reproduced"),
        (FAILS, HOLDS, "reproduced with changes"),
        (None, HOLDS, "reproduced with changes"),
        (FAILS, FAILS, "not reproduced"),
        (HOLDS, FAILS, "not reproduced"),
        (None, FAILS, "not reproduced"),
        (FAILS, None, "not reproduced"),
        (None, None, "not reproduced"),
        (Tally(0, 0), Tally(0, 0), "not reproduced"),
    ],
)
def test_the_rule(published, corrected, verdict):
    assert verdict_of(published, corrected) == verdict


@pytest.mark.parametrize(("control", "flagged"), [(HOLDS, True), (FAILS, False), (None, False)])
def test_a_control_that_passes_is_flagged_beside_the_verdict(control, flagged):
    line = Line("yang", "Fig. 4", "A gate", "ode", "seeds", 100, HOLDS, HOLDS, control, "reproduced", "")
    [row] = score_table([line]).rows
    assert row[-1] == ("reproduced; holds uncoupled too" if flagged else "reproduced")
