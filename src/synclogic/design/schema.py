"""`Design`: a network, its read-out rules and the truth table that it is meant to have."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BeforeValidator, Field, ValidationError, field_validator, model_validator

from synclogic.design.chua import ChuaCoupling, ChuaInput, ChuaLink, ChuaOscillator
from synclogic.design.quantities import SECOND
from synclogic.design.readouts import SyncReadout
from synclogic.design.spec import FieldError, Name, Quantity, Spec, first_fault
from synclogic.errors import InputError, suggest

FORMAT = 1
MOST_NODES = 1000
DONT_CARE = "-"
NODE_MODELS: dict[str, type[Spec]] = {"chua": ChuaOscillator}

_Link = TypeVar("_Link", bound=ChuaLink)


def _check_title(text: Any) -> Any:
    if isinstance(text, str) and not (text.strip() and text.isprintable() and len(text) <= 100):
        raise InputError(f"{text[:100]!r} cannot be a design's name. Use one line of 1 to 100 characters.")
    return text


def _as_bits(value: Any) -> Any:
    return str(int(value)) if isinstance(value, int) else value


class Simulation(Spec):
    """How long each row runs, in seconds. What is left out follows from the oscillators' time scales."""

    settle: Annotated[float | None, Quantity(SECOND, 0.0, 1e9)] = Field(
        None, description="dropped at the start of each row"
    )
    window: Annotated[float | None, Quantity(SECOND, 1e-9, 1e9)] = Field(
        None, description="judged after that; a longer one steadies the measures"
    )
    step: Annotated[float | None, Quantity(SECOND, 1e-15, 1e3)] = Field(
        None, description="the longest integration step"
    )


class Design(Spec):
    """A network of oscillators with its inputs, read-outs and intended truth table.

    Bits are written in the order in which `inputs` and `outputs` are declared.
    """

    format: int = FORMAT
    name: Annotated[str, BeforeValidator(_check_title)] = "design"
    description: str = ""
    nodes: dict[Name, ChuaOscillator]
    couplings: tuple[ChuaCoupling, ...] = ()
    inputs: dict[Name, ChuaInput] = Field(default_factory=dict)
    outputs: dict[Name, SyncReadout] = Field(default_factory=dict)
    truth_table: dict[str, Annotated[str, BeforeValidator(_as_bits)]] = Field(default_factory=dict)
    simulation: Simulation = Field(default_factory=Simulation)

    @classmethod
    def known_keys(cls) -> list[str]:
        return [*cls.model_fields, "defaults"]

    @classmethod
    def spelled_out(cls, table: Mapping[Any, Any]) -> dict[str, Any]:
        lowered = {str(key).strip().lower(): value for key, value in table.items()}
        # Before the keys are checked: a later format may well have keys that this one lacks.
        version = lowered.get("format", FORMAT)
        if str(version).strip() != str(FORMAT):
            raise FieldError(
                ("format",),
                f"is {version!r}, and this release reads format {FORMAT}. Correct it, or upgrade synclogic.",
            )
        fields = super().spelled_out({k: v for k, v in table.items() if str(k).strip().lower() != "defaults"})
        defaults = _checked_defaults(lowered.get("defaults", {}))
        if isinstance(nodes := fields.get("nodes"), Mapping):
            if not 0 < len(nodes) <= MOST_NODES:
                raise FieldError(("nodes",), f"has {len(nodes)} entries. Give 1 to {MOST_NODES}.")
            fields["nodes"] = {name: _with_defaults(name, node, defaults) for name, node in nodes.items()}
        return fields

    @field_validator("nodes", "inputs", "outputs")
    @classmethod
    def _check_distinct(cls, tables: dict[str, Any]) -> dict[str, Any]:
        first_spelling: dict[str, str] = {}
        for name in tables:
            if (other := first_spelling.setdefault(name.lower(), name)) != name:
                raise FieldError((name,), f"differs from '{other}' only in letter case. Rename one.")
        return tables

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        declared = {name.lower(): name for name in self.nodes}

        def node(name: str, *path: str | int) -> str:
            if name.lower() not in declared:
                raise FieldError(path, f"there is no node '{name}'. {suggest(name, self.nodes)}")
            return declared[name.lower()]

        def wired(link: _Link, *path: str | int) -> _Link:
            source, target = node(link.source, *path, "source"), node(link.target, *path, "target")
            if (source, link.tap) == (target, link.port):
                raise FieldError(
                    (*path, "target"), f"joins {source}.{link.tap} to itself. Name another node."
                )
            return link.model_copy(update={"source": source, "target": target})

        # Still under construction: from here on every reference has its node's own spelling.
        vars(self).update(
            couplings=tuple(wired(link, "couplings", index) for index, link in enumerate(self.couplings)),
            inputs={name: wired(link, "inputs", name) for name, link in self.inputs.items()},
            outputs={
                name: rule.model_copy(
                    update={"nodes": tuple(node(each, "outputs", name, "nodes") for each in rule.nodes)}
                )
                for name, rule in self.outputs.items()
            },
        )
        self._check_supply()
        self._check_truth_table()
        return self

    def _check_supply(self) -> None:
        first, *others = self.nodes
        for name in others:
            if self.nodes[name].supply != self.nodes[first].supply:
                raise FieldError(
                    ("nodes", name, "supply"),
                    f"differs from {first}'s, but they share rails. Set it for all.",
                )

    def _check_truth_table(self) -> None:
        for row, bits in self.truth_table.items():
            if len(row) != len(self.inputs) or set(row) - set("01"):
                raise FieldError(("truth_table", row), f"a row is {self._row_form()}.")
            if len(bits) != len(self.outputs) or set(bits) - set("01" + DONT_CARE):
                raise FieldError(
                    ("truth_table", row),
                    f"{bits!r} must be one 0, 1 or {DONT_CARE} (either) for each output "
                    f"({', '.join(self.outputs) or 'there is none'}), in double quotes.",
                )
        if not self.outputs:
            return
        for row in self._every_row():
            if row not in self.truth_table:
                raise FieldError(
                    ("truth_table",),
                    f'row "{row}" is missing. Add it, with {DONT_CARE} for an output that may be either.',
                )
        if set("".join(self.truth_table.values())) == {DONT_CARE}:
            raise FieldError(("truth_table",), "accepts any output in every row. Give some 0s or 1s.")

    def _every_row(self) -> Iterable[str]:
        return ("".join(bits) for bits in itertools.product("01", repeat=len(self.inputs)))

    def _row_form(self) -> str:
        if not self.inputs:
            return 'empty (""), as the design has no inputs'
        return (
            f"one 0 or 1 for each input ({', '.join(self.inputs)}), such as {'0' * (len(self.inputs) - 1)}1"
        )

    @property
    def rows(self) -> tuple[str, ...]:
        """The truth table's input rows in counting order; all zeros for a design that has no table."""
        return tuple(sorted(self.truth_table)) or ("0" * len(self.inputs),)

    def select_rows(self, rows: str | Iterable[str] | None) -> tuple[str, ...]:
        """Checked rows, from a list or from text such as "00,11". None selects them all."""
        if rows is None:
            return self.rows
        selected = tuple(str(row).strip() for row in (rows.split(",") if isinstance(rows, str) else rows))
        for row in selected or ("none",):
            if len(row) != len(self.inputs) or set(row) - set("01"):
                raise InputError(f"{self.name}: {row!r} is not a row. A row is {self._row_form()}.")
        return selected

    def links(self, row: str) -> list[ChuaLink]:
        """The couplings, and the inputs whose switches are closed in `row`."""
        closed = (link for link, bit in zip(self.inputs.values(), row, strict=True) if bit == "1")
        return [*self.couplings, *closed]

    def upstream(self, nodes: Iterable[str], row: str) -> list[str]:
        """`nodes` and every node whose signal reaches them in `row`, in the order declared."""
        links = self.links(row)
        reached = set(nodes)
        while drivers := {link.source for link in links if link.target in reached} - reached:
            reached |= drivers
        return [name for name in self.nodes if name in reached]

    def uncoupled(self) -> "Design":
        """The control experiment: the same design with every coupling cut and the inputs left in."""
        return self.model_copy(update={"couplings": ()})


def _checked_defaults(defaults: Any) -> dict[str, dict[str, Any]]:
    """The `[defaults.MODEL]` tables, validated here so that a fault is reported where it was typed."""
    if not isinstance(defaults, Mapping):
        raise FieldError(("defaults",), "must hold one table for each model, such as [defaults.chua].")
    checked = {}
    for typed, table in defaults.items():
        model = _node_model(typed, ("defaults", typed))
        try:
            checked[model] = NODE_MODELS[model].model_validate(table).model_dump(exclude_unset=True)
        except ValidationError as error:
            fault = first_fault(error)
            raise FieldError(("defaults", typed, *fault.path), str(fault)) from None
    return checked


def _with_defaults(name: str, node: Any, defaults: Mapping[str, dict[str, Any]]) -> Any:
    if not isinstance(node, Mapping):
        return node
    typed = next((value for key, value in node.items() if str(key).strip().lower() == "model"), None)
    if typed is None:
        raise FieldError(("nodes", name, "model"), 'is missing. Add model = "chua".')
    model = _node_model(typed, ("nodes", name, "model"))
    try:
        return defaults.get(model, {}) | NODE_MODELS[model].spelled_out(node)
    except FieldError as fault:
        raise FieldError(("nodes", name, *fault.path), str(fault)) from None


def _node_model(typed: Any, path: tuple[str, ...]) -> str:
    model = str(typed).strip().lower()
    if model not in NODE_MODELS:
        raise FieldError(path, f"{typed!r} is not a model. {suggest(model, NODE_MODELS)}")
    return model
