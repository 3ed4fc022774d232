"""Compiled designs, simulated."""

import pytest
from support import ROOT

import synclogic as sl

BENCHMARKS = ROOT.parent / "shared" / "data" / "logic"
needs_benchmarks = pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="the benchmark circuits are not here")


def bench(folder, inputs, outputs, gates):
    path = folder / "circuit.bench"
    path.write_text("\n".join([*map("INPUT({})".format, inputs), *map("OUTPUT({})".format, outputs), *gates]))
    return path


@needs_benchmarks
@pytest.mark.parametrize(("file", "rows"), [("c17.bench", 32), ("c432.bench", 20), ("epfl_ctrl.blif", 20)])
def test_benchmark_circuits_are_right(file, rows):
    result = sl.verify(sl.compile_logic(BENCHMARKS / file).definition, random_rows=rows, jobs=1)
    assert result.passed
    assert len(result.rows) == rows


@needs_benchmarks
def test_a_sequential_benchmark_is_refused_at_its_first_flip_flop():
    with pytest.raises(sl.InputError, match=r"s27\.bench: line 15: DFF"):
        sl.compile_logic(BENCHMARKS / "s27.bench")


def test_an_eight_bit_adder_adds(tmp_path):
    gates = []
    for n in range(8):
        gates += [f"h{n} = XOR(a{n}, b{n})", f"s{n} = XOR(h{n}, c{n})", f"g{n} = AND(a{n}, b{n})"]
        gates += [f"p{n} = AND(h{n}, c{n})", f"c{n + 1} = OR(g{n}, p{n})"]
    a, b, total = ([f"{word}{n}" for n in reversed(range(8))] for word in "abs")
    design = sl.compile_logic(bench(tmp_path, [*a, *b, "c0"], ["c8", *total], gates)).definition
    longest_carry = "11111111" + "00000000" + "1"
    result = sl.verify(design, rows=[*design.select_rows(random_rows=50), longest_carry], jobs=1)
    assert [int(row.output, 2) for row in result.rows] == [
        int(row.inputs[:8], 2) + int(row.inputs[8:16], 2) + int(row.inputs[16]) for row in result.rows
    ]


@pytest.mark.parametrize("kind", ["NAND", "XOR"])
def test_a_change_crosses_a_deep_chain_within_the_settling_time(tmp_path, kind):
    gates = [f"x{n + 1} = {kind}(x{n}, on)" for n in range(24)]
    compiled = sl.compile_logic(bench(tmp_path, ["x0", "on"], ["x24"], gates))
    result = sl.verify(compiled.definition, rows="01,11,01,11", sequence=True, jobs=1)
    assert compiled.depth == 24
    assert result.passed
    assert max(row.readouts[0].settling_time for row in result.rows) < compiled.definition.simulation.settle


def test_a_wide_gate_needs_the_unit_that_cancels_its_inputs_errors(tmp_path):
    inputs = [f"a{n}" for n in range(64)]
    gates = [f"x{a} = XOR({a}, flip)" for a in inputs] + [f"y = NAND({', '.join(f'x{a}' for a in inputs)})"]
    design = sl.compile_logic(bench(tmp_path, [*inputs, "flip"], ["y"], gates), max_fan_in=64).definition
    rows = ["0" + "1" * 63 + "0", "1" * 64 + "0"]
    assert [row.output for row in sl.verify(design, rows=rows, sequence=True, jobs=1).rows] == ["1", "0"]

    port = dict(design.nodes["y"].b)
    port["R"] += port.pop("ONE")
    naive = design.model_copy(update={"nodes": design.nodes | {"y": sl.Neuron(a="R", b=port)}})
    assert [row.output for row in sl.verify(naive, rows=rows, sequence=True, jobs=1).rows] == ["1", "1"]


def test_constants_copies_and_repeats_are_read_like_any_output():
    assert sl.verify(sl.compile_logic(expr=["1", "a & ~a", "a", "~a", "~a"]).definition, jobs=1).passed
    assert sl.verify(sl.compile_logic(expr="1").definition, jobs=1).passed


def test_a_compiled_design_fails_with_the_adaptation_off():
    assert not sl.verify(sl.compile_logic(expr="a ^ b").definition, uncoupled=True, jobs=1).passed
