"""The ports' linear algebra, with no simulation."""

import itertools
import random

import numpy as np
import pytest

import synclogic as sl

GATES = {
    "AND": all,
    "NAND": lambda bits: not all(bits),
    "OR": any,
    "NOR": lambda bits: not any(bits),
    "XOR": lambda bits: sum(bits) % 2 == 1,
    "XNOR": lambda bits: sum(bits) % 2 == 0,
    "NOT": lambda bits: not bits[0],
    "BUFF": lambda bits: bits[0],
}
# Voltages as weights of R, of S, and of the error that every unit at 1 has.
R, S, UNIT_AT_ONE = np.array([1, 0, 0]), np.array([0, 1, 0]), np.array([1, 0, 1])


def ideal_outputs(design, row):
    """What perfect units give, if B - A is always a whole multiple of R - S with no error that could add up."""
    voltages = {"R": R, "S": S} | {
        name: R if bit == "1" else S for name, bit in zip(design.inputs, row, strict=True)
    }
    for name, unit in design.nodes.items():
        if unit.a:
            assert unit.a == {"R": 1}
            of_r, of_s, error = sum(weight * voltages[signal] for signal, weight in unit.b.items()) - R
            assert of_r == -of_s == round(of_r)
            if of_r == 0 and error:  # only an XOR of a unit and an input, which has no error to cancel it
                assert abs(error) == 1
                assert len(unit.b.keys() - {"R", "S", "ONE"}) == 2
                assert len(unit.b.keys() & design.inputs.keys()) == 1
            voltages[name] = UNIT_AT_ONE if of_r else S
    return "".join(str(voltages[rule.node][0]) for rule in design.outputs.values())


def random_bench_gate(stream, name, signals):
    kind = stream.choice(list(GATES))
    count = 1 if kind in ("NOT", "BUFF") else stream.choice([1, 2, 2, 2, 3, 4, 9])
    return f"{name} = {kind}({{}})", ", ", stream.choices(signals[-8:], k=count), GATES[kind]


def random_blif_gate(stream, name, signals):
    operands = stream.choices(signals[-8:], k=stream.choice([0, 1, 2, 2, 2, 2, 3, 5]))
    cubes = ["".join(stream.choices("0011-", k=len(operands))) for _ in range(stream.randint(1, 3))]
    value = stream.choice("01")

    def function(bits):
        hit = any(all(c in ("-", str(int(b))) for c, b in zip(cube, bits, strict=True)) for cube in cubes)
        return hit == (value == "1")

    return f".names {{}} {name}" + "".join(f"\n{cube} {value}" for cube in cubes), " ", operands, function


@pytest.mark.parametrize("suffix", [".bench", ".blif"])
@pytest.mark.parametrize("seed", range(40))
def test_random_circuits_keep_their_logic(tmp_path, suffix, seed):
    stream, inputs = random.Random(seed), ["a", "b", "c", "d", "e"]
    rows = list(itertools.product((False, True), repeat=len(inputs)))
    columns = dict(zip(inputs, zip(*rows, strict=True), strict=True))
    statements = []
    for number in range(16):
        random_gate = random_bench_gate if suffix == ".bench" else random_blif_gate
        signals = stream.sample(list(columns), len(columns)) if number % 2 else list(columns)
        template, separator, operands, function = random_gate(stream, f"g{number}", signals)
        statements.append(template.format(separator.join(operands)))
        columns[f"g{number}"] = [function([columns[o][at] for o in operands]) for at in range(len(rows))]
    outputs = stream.choices(list(columns), k=10)
    stream.shuffle(statements)
    forms = ("INPUT({})", "OUTPUT({})") if suffix == ".bench" else (".inputs {}", ".outputs {}")
    path = tmp_path / f"random{suffix}"
    path.write_text("\n".join([*map(forms[0].format, inputs), *map(forms[1].format, outputs), *statements]))

    limit = stream.choice([2, 3, 5, 16])
    result = sl.compile_logic(path, max_fan_in=limit)
    design = result.definition
    for at, row in enumerate(design.select_rows()):
        wanted = "".join(str(int(columns[name][at])) for name in outputs)
        assert design.expected(row) == ideal_outputs(design, row) == wanted

    depths = dict.fromkeys(inputs, 0)
    for name, unit in design.nodes.items():
        if operands := unit.b.keys() - {"R", "S", "ONE"}:
            assert len(operands) <= limit
            depths[name] = 1 + max(depths[each] for each in operands)
    assert (result.units, result.depth) == (len(design.nodes) - 2, max(depths.values()))


@pytest.mark.parametrize(
    ("expr", "units", "depth"),
    [
        ("a | ~b | c | ~d", 1, 1),
        ("~(a & (b & ~c))", 1, 1),
        ("a xnor b", 1, 1),
        ("a & ~b | ~a & b", 1, 1),
        ("(a | b) & c | ~(a | b) & ~c", 3, 2),
        ("a & b", 3, 2),
        ("a", 1, 1),
        ("a | ~a", 0, 0),
        ("a ^ 1 ^ a ^ 1", 0, 0),
        ("a ^ b ^ c ^ d", 3, 2),
        (["a | b", "b | a"], 1, 1),
        (["a ^ b", "a xnor b"], 3, 2),
        (" | ".join(f"x{n}" for n in range(16)), 1, 1),
        (" | ".join(f"x{n}" for n in range(17)), 2, 2),
        (" | ".join(f"x{n}" for n in range(256)), 17, 2),
    ],
    ids=lambda value: str(value)[:30],
)
def test_no_unit_is_wasted(expr, units, depth):
    result = sl.compile_logic(expr=expr)
    design = result.definition
    assert (result.units, result.depth) == (units, depth)
    for row in (*design.select_rows(), "0" * len(design.inputs)):
        assert ideal_outputs(design, row) == design.expected(row)
