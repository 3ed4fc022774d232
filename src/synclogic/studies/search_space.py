"""What `tune` may change, as a unit cube whose every point is a design with values that can be bought."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import eseries

from synclogic.design.chua import ChuaLink
from synclogic.design.columns import ColumnDesign
from synclogic.design.keys import coupling_names, resolve, with_values
from synclogic.design.mixed import MixedDesign
from synclogic.design.neurons import NeuronDesign
from synclogic.design.quantities import FARAD, HENRY, OHM, Unit, format_quantity
from synclogic.design.ranges import check_distinct, parse_bounds, quantity_of, value_of
from synclogic.design.schema import Design
from synclogic.errors import InputError, suggest

Free = Mapping[str, str | None]

SERIES = {"E12": eseries.E12, "E24": eseries.E24, "E48": eseries.E48, "E96": eseries.E96}
# Below this a follower is near its current limit, and above it a link does next to nothing.
_LINK_OHMS = (330.0, 100e3)
_WEIGHTS, _COLUMN_COUPLINGS, _COLUMN_DRIVE = "-2:2", {"alpha": "0:30", "beta": "0:12"}, "0:320"
_MOST_AXES = 32
_DEFAULT_SPAN = 1.25
_RULES = "complete,phase+lag"
_HOW_IT_IS_JUDGED = ("epsilon", "gamma", "threshold", "tolerance", "settle", "window", "step")


@dataclass(frozen=True)
class Span:
    """A number between two bounds: even in ratio if both are positive, else in difference."""

    key: str
    unit: Unit
    low: float
    high: float
    purchasable: tuple[float, ...]
    """The series' values within the bounds; empty for a quantity that is not sold in steps."""

    def _position(self, value: float) -> float:
        if self.low > 0:
            return math.log(max(value, self.low) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def encode(self, value: object) -> float:
        return min(1.0, max(0.0, self._position(value))) if isinstance(value, float) else 0.5

    def decode(self, position: float) -> str:
        if self.low > 0:
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + position * (self.high - self.low)
        if self.purchasable:
            value = min(self.purchasable, key=lambda each: abs(math.log(each / value)))
        return format_quantity(value, self.unit, 3)


@dataclass(frozen=True)
class Choice:
    """One of a few settings, each given an equal slice of the axis."""

    key: str
    options: tuple[str, ...]

    def encode(self, value: object) -> float:
        text = "+".join(value) if isinstance(value, tuple) else str(value)
        lowered = [option.lower() for option in self.options]
        return ((lowered.index(text.lower()) if text.lower() in lowered else 0) + 0.5) / len(self.options)

    def decode(self, position: float) -> str:
        return self.options[min(int(position * len(self.options)), len(self.options) - 1)]


@dataclass(frozen=True)
class SearchSpace:
    design: Design
    axes: tuple[Span | Choice, ...]

    @classmethod
    def of(cls, design: Design, free: Free, series: str) -> "SearchSpace":
        """`free` maps keys to `LOW:HIGH`, to choices such as `vA,vB`, or to None for a default range."""
        name = series.strip().upper()
        if name not in SERIES:
            raise InputError(f"--series: {series!r} is not a series. {suggest(name, SERIES)}")
        if not free:
            raise InputError(f"{design.name}: has no couplings or inputs to tune. Name a key with --free.")
        if len(free) > _MOST_AXES:
            raise InputError(
                f"{design.name}: {len(free)} keys are too many to search. Name up to {_MOST_AXES} with --free."
            )
        check_distinct(design, list(free), "--free")
        return cls(design, tuple(_axis(design, key, text, name) for key, text in free.items()))

    def start(self) -> list[float]:
        """The point nearest to the design as it is."""
        return [axis.encode(value_of(self.design, axis.key)) for axis in self.axes]

    def values(self, point: Sequence[float]) -> dict[str, str]:
        return {axis.key: axis.decode(float(at)) for axis, at in zip(self.axes, point, strict=True)}


def default_free(design: Design, *, new_gate: bool) -> dict[str, str | None]:
    """The strength of every coupling and input. For a circuit that is to be another gate, also its rule."""
    if isinstance(design, NeuronDesign):
        units = [
            (name, port, getattr(neuron, port)) for name, neuron in design.nodes.items() for port in "ab"
        ]
        return {f"{name}.{port}.{term}": _WEIGHTS for name, port, form in units for term in form}
    couplings = [coupling_names(link)[-1] for link in design.couplings]
    if isinstance(design, ColumnDesign):
        strengths = {
            f"{name}.{field}": span for name in couplings for field, span in _COLUMN_COUPLINGS.items()
        }
        return {**strengths, **{f"{name}.delta": _COLUMN_DRIVE for name in design.inputs}}
    if isinstance(design, MixedDesign):
        links = [*zip(couplings, design.couplings, strict=True), *design.inputs.items()]
        return {f"{name}.{key}": None for name, link in links for key in ("r", "gain") if dict(link).get(key)}
    free: dict[str, str | None] = {f"{name}.r": None for name in (*couplings, *design.inputs)}
    return free | ({f"{name}.one": _RULES for name in design.outputs} if new_gate else {})


def _axis(design: Design, key: str, text: str | None, series: str) -> Span | Choice:
    where, address = f"--free {key}", resolve(design, key)[0]
    if address.field in _HOW_IT_IS_JUDGED:
        raise InputError(f"{where}: is how a gate is judged, and a search would only loosen it. Use --set.")
    quantity = quantity_of(design, key)
    if quantity is None:
        options = tuple(option.strip() for option in (text or "").split(","))
        if len(options) < 2:
            raise InputError(
                f"{where}: is a choice. List its options, like in1.port=vA,vB or out.one={_RULES}"
            )
        for option in options:
            with_values(design, {key: option})
        return Choice(key, options)

    current = value_of(design, key)
    if text is not None:
        if text.count(":") != 1:
            raise InputError(f"{where}: {text!r} is not LOW:HIGH. Write it like r5=1.5k:1.8k")
        first, last = text.split(":")
        low, high = parse_bounds(quantity, first, last, where)
    elif isinstance(address.table, ChuaLink):
        low, high = _LINK_OHMS
    elif isinstance(current, float) and current > 0:
        low, high = (
            max(quantity.lowest, current / _DEFAULT_SPAN),
            min(quantity.highest, current * _DEFAULT_SPAN),
        )
    else:
        raise InputError(f"{where}: has no value to search around. Give a range, like {key}=LOW:HIGH")
    purchasable: tuple[float, ...] = ()
    if quantity.unit in (OHM, FARAD, HENRY):
        if low <= 0:
            raise InputError(f"{where}: a part cannot be bought in a value of 0. Start the range higher.")
        purchasable = tuple(eseries.erange(SERIES[series], low, high))
        if not purchasable:
            raise InputError(f"{where}: holds no {series} value. Widen the range, or use a finer --series.")
    return Span(key, quantity.unit, low, high, purchasable)
