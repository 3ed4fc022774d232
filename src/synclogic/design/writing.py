"""Writing a design as a commented TOML file."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Item, Table

from synclogic.design.loading import (
    LARGEST_FILE,
    DesignLike,
    load_design,
    name_after,
    parse_design,
    user_file,
)
from synclogic.design.quantities import NUMBER, format_quantity
from synclogic.design.schema import NODE_MODELS, Design
from synclogic.design.spec import Spec
from synclogic.files import PathLike, read_text, write_text

_HEADINGS = {
    "defaults": 'The parts of every oscillator. Type values like "1.65k", "4k7" or "10 nF", in quotes.',
    "nodes": "The oscillators. A part given here replaces its default for that node alone.",
    "couplings": "One-way couplings: a follower on the source, and a resistor r into the target.",
    "inputs": "Inputs, in the order of their bits: a follower, a switch that a 1 closes, and a resistor r.",
    "outputs": "Outputs, in the order of their bits: each is read from the synchronization of two nodes.",
    "truth_table": 'Input bits = intended output bits. "-" accepts either value.',
    "simulation": "The time for which each row is simulated.",
}


def save_design(design: DesignLike, path: PathLike, *, overwrite: bool = False) -> None:
    """Write `design` as a commented TOML file. An existing file is kept unless `overwrite` is set."""
    write_text(Path(path), design_text(load_design(design)), overwrite=overwrite)


def copy_design(
    design: DesignLike, path: PathLike, values: Mapping[str, object] | None = None, *, overwrite: bool = False
) -> None:
    """Write a copy to edit, named after its file. An unchanged copy of a file keeps its comments."""
    path = Path(path)
    original = None if isinstance(design, Design) or values else user_file(design)
    if original is None:
        renamed = load_design(design, values).model_copy(update={"name": name_after(path)})
        save_design(renamed, path, overwrite=overwrite)
        return
    text = read_text(original, LARGEST_FILE)
    parse_design(text, original)
    document = tomlkit.parse(text)
    for key in [key for key in document if key.lower() == "name"]:
        document[key] = name_after(path)
    write_text(path, document.as_string(), overwrite=overwrite)


def design_text(design: Design) -> str:
    """TOML that loads back as an equal design."""
    top = {"format": design.format, "name": design.name, "description": design.description}
    blocks = ["# A synclogic design. Check it with: synclogic verify FILE\n" + tomlkit.dumps(top)]
    for section, content in _sections(design).items():
        if content:
            blocks.append(f"# {_HEADINGS[section]}\n{tomlkit.dumps({section: content}).strip()}\n")
    return "\n".join(blocks)


def _sections(design: Design) -> dict[str, Any]:
    usual = {
        model: _most_common_values(nodes)
        for model in NODE_MODELS
        if (nodes := [node for node in design.nodes.values() if node.model == model])
    }
    couplings = tomlkit.aot()
    for table in _tables(design.couplings):
        couplings.append(table)
    return {
        "defaults": {model: _table(NODE_MODELS[model], values) for model, values in usual.items()},
        "nodes": {
            name: _table(
                type(node), {k: v for k, v in node if v != usual[node.model].get(k)}, explained=False
            )
            for name, node in design.nodes.items()
        },
        "couplings": couplings,
        "inputs": dict(zip(design.inputs, _tables(design.inputs.values()), strict=True)),
        "outputs": dict(zip(design.outputs, _tables(design.outputs.values()), strict=True)),
        "truth_table": dict(sorted(design.truth_table.items())),
        "simulation": _tables([design.simulation])[0],
    }


def _most_common_values(nodes: Iterable[Spec]) -> dict[str, Any]:
    tables = [dict(node) for node in nodes]
    fields = (field for field in tables[0] if field != "model")
    return {field: Counter(table[field] for table in tables).most_common(1)[0][0] for field in fields}


def _tables(specs: Iterable[Spec]) -> list[Table]:
    """Only the first table of a kind is explained."""
    return [_table(type(spec), dict(spec), explained=index == 0) for index, spec in enumerate(specs)]


def _table(kind: type[Spec], values: Mapping[str, Any], *, explained: bool = True) -> Table:
    table = tomlkit.table()
    for field, value in values.items():
        if value is None:
            continue
        quantity = kind.quantity(field)
        if quantity and quantity.unit is not NUMBER:
            # ASCII alone, so that the file survives any editor's choice of encoding.
            value = format_quantity(value, quantity.unit).replace("µ", "u").replace("Ω", "").replace(" ", "")
        item: Item = tomlkit.item(list(value) if isinstance(value, tuple) else value)
        if explained and (description := kind.model_fields[field].description):
            item.comment(description)
            item.trivia.comment_ws = " " * max(2, 20 - len(field) - len(item.as_string()))
        table.append(field, item)
    return table
