import numpy as np
import pytest
from support import traces_of

import synclogic as sl

EXAMPLES = [design.name for design in sl.list_designs() if design.name.startswith("mixed-")]
CHUA, COLUMN, NEURON = ({"model": model} for model in ("chua", "jansen", "hh"))
NODES = {"A": CHUA, "B": CHUA, "C": COLUMN, "D": COLUMN, "N": NEURON}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_passes_and_fails_without_its_couplings(name):
    result = sl.verify(name, opamp="behavioural", sequence=True)
    assert (result.engine, result.passed) == ("cosim", True)
    assert not sl.verify(name, engine="ode", rows="1", uncoupled=True).passed


@pytest.mark.parametrize(("name", "cell"), [("column", "C.y"), ("neuron", "N.v")])
def test_the_link_back_from_spice_moves_the_cell(name, cell):
    design = sl.load_design(f"mixed-{name}-drives-chua", {"settle": 0, "window": "5ms"})
    closed, opened = traces_of([design, sl.load_design(design, {"back.gain": 0})], "cosim", "behavioural")
    assert closed.units[cell] == "mV"
    assert np.abs(closed[cell] - opened[cell]).max() > 0.5


@pytest.mark.parametrize(("cell", "channel", "scale"), [(COLUMN, "X.y", 200), (NEURON, "X.v", 10)])
def test_a_cell_runs_its_own_kernel_on_a_scaled_clock(cell, channel, scale):
    exchange = {"X.y": "5us", "X.v": "2us"}[channel]  # whole steps of the cell's own, for the same noise
    link = {"source": "A", "target": "X", "gain": 0, "time_scale": scale}
    times = {"settle": 0, "window": 0.2 / scale, "exchange": exchange}
    (mixed,) = traces_of([sl.Design(nodes={"A": CHUA, "X": cell}, couplings=[link], simulation=times)])
    (alone,) = traces_of([sl.Design(nodes={"X": cell}, simulation={"settle": 0, "window": 0.2})])
    assert mixed.time * scale == pytest.approx(alone.time)
    assert mixed[channel] == pytest.approx(alone[channel], abs=1e-6)
    for name, spikes in alone.spikes.items():
        assert mixed.spikes[name] * scale == pytest.approx(spikes, abs=2e-5)


def test_offsets_add_to_a_columns_input_while_their_switch_is_closed():
    def last_row(rows, p, offset):
        link = {"source": "A", "target": "C", "gain": 0, "offset": offset}
        design = sl.Design(
            nodes={"A": CHUA, "C": COLUMN | {"p": p}, "D": COLUMN},
            couplings=[link],
            inputs={"on": link},
            outputs={"out": {"nodes": ["C", "D"], "one": "phase"}},
            logic={"out": "on"},
            simulation={"settle": 0, "window": "1ms"},
        )
        return sl.verify(design, engine="ode", rows=rows, sequence=True).traces[-1]["C.y"]

    assert last_row("1,1", 100, 30) == pytest.approx(last_row("1,1", 160, 0))
    assert last_row("0,0", 100, 30) == pytest.approx(last_row("0,0", 130, 0))


def test_a_circuit_follows_the_scaled_potential_of_a_cell():
    link = {"source": "C", "target": "A", "gain": 0.2, "offset": -1, "r": 10}
    design = sl.Design(
        nodes={"A": CHUA, "C": COLUMN}, couplings=[link], simulation={"settle": "2ms", "window": "1ms"}
    )
    (trace,) = traces_of([design])
    assert trace["A.vA"] == pytest.approx(0.2 * trace["C.y"] - 1, abs=0.03)


def test_each_familys_own_tables_work_inside_and_survive_saving(tmp_path):
    gate = sl.load_design("hh-and").model_dump()
    gate["nodes"] |= {"A": CHUA, "C": COLUMN | {"engine": "ODE"}, "D": COLUMN}
    gate["couplings"] = [{"from": "c", "to": "d", "alpha": 2}, {"from": "C", "to": "out", "gain": 0.01}]
    gate["inputs"] = {"push": {"target": "C", "delta": 100}} | gate["inputs"]
    gate |= {"truth_table": {}, "logic": {"out": "p & q"}, "simulation": {"settle": "20ms", "window": "25ms"}}
    design = sl.Design(**gate)
    sl.save_design(design, tmp_path / "all.toml")
    assert sl.load_design(tmp_path / "all.toml") == design
    result = sl.verify(design, engine="ode", rows="101,011")
    assert [row.output for row in result.rows] == ["0", "1"]


def link(source, target, **keys):
    return {"source": source, "target": target, "gain": 1, **keys}


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"couplings": [link("C", "A")]}, r"couplings\[1\].r: is missing"),
        ({"couplings": [link("A", "C", r=100)]}, "r: is for a circuit, and C is a cell"),
        ({"couplings": [link("N", "A", r=100, tap="vA")]}, "tap: is for a circuit"),
        ({"couplings": [link("A", "E")]}, "there is no node 'E'"),
        ({"couplings": [link("C", "N", time_scale=2)]}, "time_scale: is counted from a circuit"),
        (
            {"couplings": [link("A", "C", time_scale=2), link("A", "D", time_scale=3)]},
            r"\[2\].time_scale: differs",
        ),
        (
            {"couplings": [link("A", "C"), {"from": "A", "to": "A", "r": 100}]},
            r"\[2\].target: joins A.vB to itself",
        ),
        ({"couplings": [3]}, "must be a table"),
        ({"inputs": {"p": {"source": "A", "target": "N"}}}, "inputs.p.gain: is missing"),
        ({"outputs": {"o": {"nodes": ["A", "C"], "one": "phase"}}}, "outputs.o.nodes: C is no Chua node"),
        ({"nodes": NODES | {"N": NEURON | {"a": "C"}}}, "nodes.N.a: C is no neuron node"),
        ({"nodes": NODES | {"C": COLUMN | {"engine": "spice"}}}, "nodes.C.engine: a cell has no SPICE model"),
        ({"nodes": {"C": COLUMN, "N": NEURON}}, "nodes: has no circuit"),
        ({"recordings": {"S": {"file": "s.csv"}}, "couplings": [link("S", "C")]}, "plays into circuits only"),
    ],
)
def test_faults_are_named(sections, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Design(**{"nodes": NODES} | sections)


QUICK = ("--set", "settle=2ms", "--set", "window=9ms", "--jobs", 1)


def test_a_result_is_saved_with_its_report(cli, tmp_path):
    assert cli("verify", "mixed-column-drives-chua", "--engine", "ode", "--out", "out", *QUICK).status == 0
    result = sl.load_result(tmp_path / "out")
    assert result.definition == sl.load_design("mixed-column-drives-chua", {"settle": "2ms", "window": "9ms"})
    assert result.traces[0].units["C.y"] == "mV"
    assert "Columns: " in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "command",
    [
        ("schematic", "-o", "sheets.svg"),
        ("yield", "--boards", 1, "--rows", 1, *QUICK),
        ("sweep", "--vary", "back.gain=1:2:2", "--rows", 1, *QUICK),
    ],
    ids=lambda command: command[0],
)
def test_commands_that_work(cli, command):
    outcome = cli(command[0], "mixed-neuron-drives-chua", *command[1:], "--json")
    assert outcome.status in (0, 1)
    assert '"format"' in outcome.out


@pytest.mark.parametrize(
    "command",
    [("compare",), ("netlist",), ("build", "--out", "x"), ("generalized",), ("verify", "--engine", "spice")],
)
def test_commands_that_refuse(cli, command):
    outcome = cli(command[0], "mixed-neuron-drives-chua", *command[1:])
    assert outcome.status == 2
    assert "mixed-neuron-drives-chua: " in outcome.err
