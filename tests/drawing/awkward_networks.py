"""Neuron and column designs that are hard to draw."""

import itertools
import random

import synclogic as sl
from synclogic.design.loading import builtin_names

WIDE, WIDER = "W" * 31 + "1", "W" * 32


def neurons(units, inputs=(), outputs=(), **fields):
    """`inputs` are names or tables, and `outputs` are units' names or tables."""
    inputs = inputs if isinstance(inputs, dict) else {name: {} for name in inputs}
    outputs = outputs if isinstance(outputs, dict) else {name: {"node": name} for name in outputs}
    nodes = {"R": {"noise": "R"}, "S": {}} | units
    return _design({name: sl.Neuron(**node) for name, node in nodes.items()}, inputs, outputs, **fields)


def columns(nodes, couplings=(), inputs=None, outputs=None, **fields):
    """`couplings` are a source, a target, α and β each."""
    nodes = nodes if isinstance(nodes, dict) else {name: {} for name in nodes}
    links = [dict(zip(("source", "target", "alpha", "beta"), each, strict=True)) for each in couplings]
    tables = {name: sl.Column(**node) for name, node in nodes.items()}
    return _design(tables, inputs or {}, outputs or {}, couplings=links, **fields)


def _design(nodes, inputs, outputs, **fields):
    steps = [{"inputs": "0" * len(inputs), "outputs": "0" * len(outputs)}]
    return sl.Design(nodes=nodes, inputs=inputs, outputs=outputs, **{"steps": steps} | fields)


def random_neurons(seed, count, *, loops=True):
    stream = random.Random(seed)
    names = [f"u{n}" for n in range(count)]

    def form(number):
        signals = ["R", "S", "p", "q", *(names if loops else names[max(number - 20, 0) : number])]
        return {name: stream.choice([-2, 0.5, 1]) for name in stream.sample(signals, stream.randint(1, 2))}

    return neurons({name: {"a": form(n), "b": form(n)} for n, name in enumerate(names)}, "pq", names[-2:])


def random_columns(seed, count):
    stream = random.Random(seed)
    names = [f"C{n}" for n in range(count)]
    pairs = stream.sample(list(itertools.permutations(names, 2)), 3 * count // 2)
    return columns(
        names,
        [(*pair, stream.choice([0, 2, 12.5]), stream.choice([0, 8])) for pair in pairs],
        {"x": {"target": stream.sample(names, stream.randint(1, 2)), "delta": 65}},
        {"y": {"nodes": stream.sample(names, 2), "one": "phase"}},
    )


def signals(count):
    return {f"i{n}": n + 1 for n in range(count)}


AWKWARD_NETWORKS = {
    "a neuron alone": sl.Design(nodes={"N": sl.Neuron(sigma=3, private_noise=0.5)}),
    "no references": sl.Design(
        nodes={"x": sl.Neuron(a="x - y", scale="x"), "y": sl.Neuron(a="x", b="y", preset="zanin")}
    ),
    "long neuron names and values": neurons(
        {
            WIDE: {"a": {WIDER: -999.99999, "R": 1 / 3}, "b": {WIDE: 1.234567e-9}, "noise": WIDER},
            "tuned": {"a": WIDE, "gain": 7, "memory": "80ms", "scale": f"{WIDE} - 2*{WIDER} + R/2", "k": 0}
            | {"preset": "zanin", "error": "voltage", "port_threshold": 60, "mu": 0.3},
        },
        {WIDER: {"levels": [WIDE, "R", "S"]}},
        {WIDER: {"node": "tuned", "levels": ["S", WIDE], "tolerance": "2ms"}},
        name="W" * 100,
    ),
    "one unit unlike the rest": neurons(
        {name: {"a": "R", "b": "p", "gain": 5, "preset": "yang"} for name in "xy"} | {"z": {"a": "x + y"}},
        "p",
    ),
    "fan-in of 30": neurons({"out": {"a": "R", "b": signals(30)}}, list(signals(30)), ["out"]),
    "ring of units": neurons({f"u{n}": {"a": "R", "b": f"u{(n + 1) % 4}"} for n in range(4)}, (), ["u0"]),
    "a column alone": columns({"A": {"delta": -141, "f": 0.5, "phi": 1.5, "inhibition": 20}}),
    "long column names and values": columns(
        {WIDE: {"p": -1234.56789, "xi": 123456789, "c": 135}, WIDER: {"delta": 141, "c": 135}, "C": {}},
        [(WIDE, WIDER, 123.456789, 1.234567e-7), (WIDER, WIDE, 0, 4), ("C", WIDE, 0, 0)],
        {WIDE: {"target": [WIDE, WIDER], "delta": 134}, "C": {"target": "C", "p": 20}},
        {WIDE: {"nodes": [WIDE, WIDER], "one": "none lag phase", "gamma": 0.9, "epsilon": 0.2}},
    ),
    "repeated couplings": columns("AB", [("A", "B", 1, 0), ("A", "B", 0, 2)], {"x": {"target": "B B"}}),
    "a column coupled to itself": columns(
        "AB",
        [("A", "A", 1, 2), ("A", "B", 3, 0), ("A", "B", 3, 0), ("B", "A", 0, 4)],
        {"A": {"target": "A", "delta": 65, "f": 11}},
        {"out": {"nodes": "A B", "one": "phase"}},
    ),
    "all to all": columns("ABCDEF", [(*pair, 1, 2) for pair in itertools.permutations("ABCDEF", 2)]),
    "a hub of many columns": columns(["H", *signals(27)], [(i, "H", n, 1) for i, n in signals(27).items()]),
}
NETWORK_CASES = [
    *(name for name in builtin_names() if name.startswith(("hh-", "jansen-"))),
    *AWKWARD_NETWORKS,
]
