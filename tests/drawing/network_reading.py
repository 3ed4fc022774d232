"""Reads a network of neurons or columns back from its SVG as a person would, and compares it with a design.

Only what is visible counts: where lines end and how, the dots, and which line each text is nearest to.
"""

import itertools
import math
import re
from collections import Counter, defaultdict

import numpy as np
from drawing.schematic_reading import Nets, follow_wires

import synclogic as sl
from synclogic.drawing.schematic.lettering import NOTE

# In the SVG's units.
TOUCHING, BAR_GAP, EM = 2, 45, 70
HEADS = {4: "arrowhead", 5: "bar"}  # by the number of points in a closed outline
KEYS = {"δ": "delta", "ξ": "xi"}


def distance(points, stroke):
    """The least from any of `points` to the stroke."""
    points, starts, legs = np.reshape(points, (-1, 1, 2)), np.array(stroke[:-1]), np.diff(stroke, axis=0)
    shares = ((points - starts) * legs).sum(2) / np.maximum((legs**2).sum(1), 1)
    return np.linalg.norm(points - starts - shares.clip(0, 1)[..., None] * legs, axis=2).min()


def reach(shape):
    xs, ys = zip(*shape.points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


class Reading:
    """`connections` counts each source, target, port, weight and line end. Blocks go by their headings."""

    def __init__(self, sheets):
        self.faults, self.connections, self.lines, self.notes = [], Counter(), {}, ""
        self._nets, self._outputs, self._terms = Nets(), [], []
        for sheet, shapes in enumerate(sheets):
            self._read_sheet(sheet, shapes)
        drivers = defaultdict(list)
        for place, heading in self._outputs:
            drivers[self._nets.root(place)].append(heading)
        for place, *rest in self._terms:
            self.connections[" and ".join(drivers[self._nets.root(place)]), *rest] += 1

    def _read_sheet(self, sheet, shapes):
        kinds = defaultdict(list)
        for shape in shapes:
            kinds[shape.kind].append(shape)
        self._outlines = [(shape, reach(shape)) for shape in kinds["port"] + kinds["block"]]
        self.notes = " ".join(text for shape in kinds["text"] for text, _ in shape.written("note"))
        for block in kinds["block"]:
            lines = [text for text, _ in block.written("note")]
            if lines != ["continued"] and self.lines.setdefault(heading(block), lines) is not lines:
                self.faults.append(f"{heading(block)} is drawn twice")

        ends = [end for wire in kinds["wire"] for end in (wire.points[0], wire.points[-1])]
        for end in list(ends):
            if block := self._at(end, TOUCHING, "block"):
                ends.append(end)
                self._outputs.append(((sheet, end), heading(block)))
        for terminal in kinds["terminal"]:
            ends += terminal.centres
            self._nets.join((sheet, terminal.centres[0]), terminal.written("net")[0][0])
        for term, texts in with_nearest_texts(kinds["term"], align=1):
            start, end = term.strokes[0]
            ends.append(start)
            port = self._at(end, BAR_GAP, "port")
            block = self._at((reach(port)[2], end[1]) if port else end, TOUCHING, "block")
            weight = number(*texts) if texts else None
            self._terms.append(((sheet, start), heading(block), heading(port), weight, *heads(term)))
        follow_wires(shapes, ends, lambda a, b: self._nets.join((sheet, a), (sheet, b)), self.faults)

        for edge, texts in with_nearest_texts(kinds["edge"], align=0):
            self._read_edge(edge, texts)
        self._check_clear([wire.points for wire in kinds["wire"]] + [shaft(edge) for edge in kinds["edge"]])

    def _read_edge(self, edge, texts):
        source, target = (heading(self._at(end, BAR_GAP, "block")) for end in shaft(edge))
        if not heads(edge):
            self.connections[source, target, "", None, "arrowhead"] += 1
        strengths = {text[0]: number(text.partition(" = ")[2]) for text in texts} or {"drive": None}
        for head, port in itertools.zip_longest(heads(edge), strengths) if heads(edge) else ():
            self.connections[source, target, port, strengths.get(port), head] += 1

    def _at(self, point, within, kind):
        x, y = point
        near = [
            (distance(point, shape.strokes[0]), n)
            for n, (shape, (left, top, right, bottom)) in enumerate(self._outlines)
            if shape.kind == kind
            and left - within <= x <= right + within
            and top - within <= y <= bottom + within
        ]
        return self._outlines[min(near)[1]][0] if near and min(near)[0] <= within else None

    def _check_clear(self, lines):
        inset = 35  # past a rounded corner
        points = np.reshape([np.linspace(line[0], line[-1], 60) for line in lines], (-1, 2))
        for shape, (left, top, right, bottom) in self._outlines:
            if (
                ((points > (left + inset, top + inset)) & (points < (right - inset, bottom - inset)))
                .all(1)
                .any()
            ):
                self.faults.append(f"a line runs through {heading(shape)}")

    def settings(self, block):
        """What the block says, over what the notes say of its kind."""
        role = block.split()[0].lower()
        noted = re.search(rf"otherwise, a {role} has (.*?)\.(?: |$)", self.notes)
        text = " ".join([noted[1] if noted else "", *self.lines[block]])
        _, *parts = re.split(r"(?:^|,? )(\w+) = ", text)
        return {KEYS.get(key, key): value for key, value in zip(parts[::2], parts[1::2], strict=True)}


def heading(shape):
    return shape.written("heading")[0][0] if shape else ""


def number(text):
    return float(text.replace("−", "-"))


def heads(line):
    return sorted(HEADS[len(stroke)] for stroke in line.strokes if len(stroke) > 2)


def shaft(line):
    return line.strokes[0] if heads(line) else [line.points[0], line.points[-1]]


def with_nearest_texts(lines, align):
    """Each line with the texts that are nearer to it than to any other. `align` is 1 for flush right."""
    found, shafts = defaultdict(list), np.array([shaft(line) for line in lines])
    for texts in filter(None, (line.written("note") for line in lines)):
        corners = [
            (x + (side - align) * NOTE.width(text) / NOTE.size * EM, y - rise * EM)
            for text, (x, y) in texts
            for side, rise in itertools.product((0, 1), (0, 0.73))
        ]
        about = (shafts.min(1) <= np.max(corners, 0) + 3 * EM) & (
            shafts.max(1) >= np.min(corners, 0) - 3 * EM
        )
        nearest = min(np.flatnonzero(about.all(1)), key=lambda n: distance(corners, shafts[n]))
        found[nearest] += [text for text, _ in texts]
    return [(line, found[n]) for n, line in enumerate(lines)]


def headings_of(design):
    def role(node):
        return "Column" if isinstance(node, sl.Column) else "Unit" if node.a else "Reference"

    nodes = {name: f"{role(node)} {name}" for name, node in design.nodes.items()}
    return (
        nodes,
        {name: f"Input {name}" for name in design.inputs},
        {name: f"Output {name}" for name in design.outputs},
    )


def designed_connections(design):
    nodes, inputs, outputs = headings_of(design)
    found = []
    if design.family == "neuron":
        for (name, node), port in itertools.product(design.nodes.items(), "ab"):
            terms = getattr(node, port).items()
            found += [
                (nodes.get(net) or inputs[net], nodes[name], port.upper(), weight) for net, weight in terms
            ]
        found += [(nodes[rule.node], outputs[name], "", None) for name, rule in design.outputs.items()]
    else:
        for link in design.couplings:
            ends = nodes[link.source], nodes[link.target]
            found += [(*ends, "α", link.alpha)] if link.alpha or not link.beta else []
            found += [(*ends, "β", link.beta)] if link.beta else []
        found += [
            (inputs[x], nodes[to], "drive", None) for x, each in design.inputs.items() for to in each.target
        ]
        found += [
            (nodes[at], outputs[y], "", None) for y, rule in design.outputs.items() for at in rule.nodes
        ]
    return Counter(
        (source, target, port, weight and float(f"{weight:.6g}"), "bar" if port == "β" else "arrowhead")
        for source, target, port, weight in found
    )


def wrong_values(settings, table):
    """The fields of `table` that are not as written or, where nothing is written, not the default."""
    digits = [settings.pop(key) for key in sorted(settings) if key.isdigit()]
    if digits:
        settings["levels" if hasattr(table, "levels") else "one"] = " ".join(digits)
    wiring = {"node", "nodes", "target"} | ({"a", "b"} if isinstance(table, sl.Neuron) else set())
    given = {key: value for key, value in settings.items() if value != "(preset)"}
    read = type(table)(**given, **{key: value for key, value in table if key in wiring})
    reference = isinstance(table, sl.Neuron) and not table.a
    in_effect = ("noise", "sigma", "private_noise") if reference else type(table).model_fields
    return [key for key in in_effect if not same(getattr(table, key), getattr(read, key))]


def same(one, other):
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=5e-6)  # six digits are drawn
    return one == other


def differences(sheets, design):
    """Sentences on whatever the drawing and the design do not have in common."""
    reading, designed = Reading(sheets), designed_connections(design)
    found = reading.faults + [f"{each} is not drawn" for each in designed - reading.connections]
    found += [f"{each} is not in the design" for each in reading.connections - designed]
    sections = zip(headings_of(design), (design.nodes, design.inputs, design.outputs), strict=True)
    tables = {headings[name]: table for headings, section in sections for name, table in section.items()}
    found += [f"only one of them has {block}" for block in tables.keys() ^ reading.lines.keys()]
    for block in tables.keys() & reading.lines.keys():
        found += [
            f"{block} has another {key}" for key in wrong_values(reading.settings(block), tables[block])
        ]
    return found
