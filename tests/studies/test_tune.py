import itertools
import json
from pathlib import Path

import eseries
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synclogic as sl
from synclogic.design.gates import with_gate
from synclogic.design.run import every_transition
from synclogic.studies.search_space import SearchSpace

SHORT = ("--set=settle=10ms", "--set=window=30ms", "--jobs=1", "--boards=48")


def test_spoiled_couplings_are_recovered_and_confirmed_in_spice(cli):
    assert cli("new", "chua-xnor", "--set=rc12=1Meg", "--set=rc21=1Meg", "-o", "spoiled.toml").status == 0
    assert cli("verify", "spoiled.toml", "--engine=ode").status == 1
    options = ("--free=rc12", "--free=rc21", "--effort=0.05", "--opamp=behavioural", *SHORT)
    outcome = cli("tune", "spoiled.toml", "-o", "mended.toml", "--json", "--out=run", *options)
    result = json.loads(outcome.out)
    assert (outcome.status, result["found"], result["spice"]["passed"]) == (0, True, True)
    mended = sl.load_design("mended.toml")
    assert all(link.r == eseries.find_nearest(eseries.E24, link.r) for link in mended.couplings)
    assert sl.verify(mended, engine="ode", seed=77).passed
    assert sl.load_result("run").validation.boards == 48


def test_finding_nothing_is_said_with_status_1_and_writes_no_design(cli):
    options = (
        "--gate=and",
        "--free=rc12=50k:100k",
        "--set=rc21=1Meg",
        "--set=in1=1Meg",
        "--effort=0.01",
        *SHORT,
    )
    outcome = cli("tune", "chua-xnor", "-o", "none.toml", *options)
    assert (outcome.status, "NOTHING FOUND" in outcome.out) == (1, True)
    assert not Path("none.toml").exists()


def test_gates_by_name_and_by_bits():
    design = sl.load_design("chua-xnor")
    columns = {
        "and": "0001",
        "or": "0111",
        "XOR": "0110",
        "nand": "1110",
        "nor": "1000",
        "xnor": "1001",
        "10-1": "10-1",
    }
    assert {gate: "".join(with_gate(design, gate).truth_table.values()) for gate in columns} == columns


@given(st.lists(st.floats(0, 1), min_size=4, max_size=4))
def test_every_point_of_the_space_is_a_design_that_can_be_bought(point):
    free = {"r5": "1.5k:1.8k", "in1": None, "in2.invert": "false,true", "out.one": "complete,phase+lag"}
    space = SearchSpace.of(sl.load_design("chua-xnor"), free, "e96")
    design = sl.load_design(space.design, space.values(point))
    assert 1500 <= design.nodes["A2"].r5 <= 1800
    for value in (design.nodes["A2"].r5, design.inputs["in1"].r):
        assert value == pytest.approx(eseries.find_nearest(eseries.E96, value))
    assert space.values(SearchSpace(design, space.axes).start()) == space.values(point)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_validation_sequence_has_every_change_of_row_once(count):
    rows = [str(n) for n in range(count)]
    assert sorted(itertools.pairwise(every_transition(rows))) == sorted(itertools.permutations(rows, 2))
