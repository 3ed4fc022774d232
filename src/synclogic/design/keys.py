"""Keys such as `r5`, `A1.r5` or `in1.r`, which address values in a design, and changes made by key."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from synclogic.design.schema import Design
from synclogic.design.spec import Spec, first_fault
from synclogic.errors import InputError, suggest

_WIRING = ("model", "source", "target", "from", "to", "label", "nodes")


class Address(NamedTuple):
    """One field of one table. `entry` is the table's name or index within its section."""

    section: str
    entry: str | int | None
    table: Spec
    field: str


def _addresses(design: Design) -> Iterator[tuple[str, Address]]:
    """Every key of the design with each address that it stands for."""
    tables: list[tuple[str, str | int | None, Spec, list[str]]] = [
        *(("nodes", name, node, ["", name]) for name, node in design.nodes.items()),
        *(
            ("couplings", index, link, [f"{link.source}-{link.target}", *filter(None, [link.label])])
            for index, link in enumerate(design.couplings)
        ),
        *(("inputs", name, link, [name]) for name, link in design.inputs.items()),
        *(("outputs", name, rule, ["", name]) for name, rule in design.outputs.items()),
        ("simulation", None, design.simulation, ["", "simulation"]),
    ]
    for section, entry, table, owners in tables:
        for key in table.known_keys():
            if key in _WIRING:
                continue
            for field in table.shorthands.get(key, (key,)):
                address = Address(section, entry, table, field)
                for owner in owners:
                    yield f"{owner}.{key}" if owner else key, address
                    if field == "r":  # a link's name alone means its resistor
                        yield owner, address


def resolve(design: Design, key: str) -> list[Address]:
    """What `key` stands for, in any letter case."""
    wanted = key.strip().lower()
    found = [address for known, address in _addresses(design) if known.lower() == wanted]
    if not found:
        known_keys = dict.fromkeys(known for known, _ in _addresses(design))
        raise InputError(f"{design.name}: unknown key {key!r}. {suggest(wanted, known_keys)}")
    if len({address.section for address in found}) > 1:
        raise InputError(f"{design.name}: the key {key!r} has two meanings here. Rename the input or label.")
    return found


def with_values(design: Design, values: Mapping[str, object]) -> Design:
    """A copy of `design` with `values` set by key, in order: `{"r5": "1.7k", "A1.esr": 28}`."""
    data: dict[str, Any] = design.model_dump()
    for key, value in values.items():
        for address in resolve(design, key):
            section = data[address.section]
            table = section if address.entry is None else section[address.entry]
            table[address.field] = value
            try:
                type(address.table).model_validate(table)
            except ValidationError as error:
                raise InputError(f"{design.name}: {key}: {first_fault(error)}") from None
    try:
        return Design.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{design.name}: {', '.join(values)}: {first_fault(error)}") from None
