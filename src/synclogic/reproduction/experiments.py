"""`Experiment`: one design on one set of rows, to be run on many seeds."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from synclogic.design.loading import load_design
from synclogic.design.schema import Design
from synclogic.trace import Trace

Probe = Callable[[Trace, str], Trace]


@dataclass(frozen=True)
class Experiment:
    built_in: str
    rows: str | None = None
    sequence: bool = False
    values: tuple[tuple[str, object], ...] = ()
    engine: Literal["ode", "spice"] = "ode"
    uncoupled: bool = False
    probe: Probe | None = None
    """Takes a row's trace and inputs, and gives the trace that is read instead."""

    def with_values(self, values: dict[str, object]) -> "Experiment":
        return replace(self, values=(*self.values, *values.items()))

    @property
    def control(self) -> "Experiment":
        return replace(self, uncoupled=True)

    @cached_property
    def design(self) -> Design:
        design = load_design(self.built_in, dict(self.values))
        return design.uncoupled() if self.uncoupled else design

    @cached_property
    def identity(self) -> Hashable:
        """Equal for experiments that would give the same results, such as two hubs with their couplings cut."""
        network = self.design.model_dump_json(exclude={"name", "description"})
        return network, self.rows, self.sequence, self.engine, self.probe
