"""A table's values as text, and which of them are worth writing."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from synclogic.design.forms import format_form
from synclogic.design.quantities import format_quantity
from synclogic.design.spec import Spec

Values = Mapping[str, float | str | None]


def number(value: float) -> str:
    return f"{value:.6g}".replace("-", "−")


def setting(kind: type[Spec], field: str, value: float | str | None, symbol: str = "") -> str:
    """Such as "memory = 80 ms", under the field's key unless it has a `symbol`."""
    quantity = kind.quantity(field)
    if quantity and isinstance(value, float | int):
        value = format_quantity(value, quantity.unit, 6).replace("-", "−")
    return f"{symbol or field} = {'(preset)' if value is None else value}"


def defaults(kind: type[Spec], fields: Iterable[str]) -> Values:
    return {
        field: _plain(kind.model_fields[field].get_default(call_default_factory=True)) for field in fields
    }


def prevailing(tables: Sequence[Spec], usual: Values) -> Values:
    """`usual`, but for the values that more than half of `tables` share: one note can give those."""
    shared = dict(usual)
    for field in usual:
        for value, count in Counter(_plain(getattr(table, field)) for table in tables).most_common(1):
            if 2 * count > len(tables):
                shared[field] = value
    return shared


def departures(table: Spec, usual: Values) -> list[str]:
    """The settings in which `table` differs from `usual`."""
    return differing(type(table), {field: _plain(getattr(table, field)) for field in usual}, usual)


def differing(kind: type[Spec], values: Values, usual: Values) -> list[str]:
    """With those too that `usual` lacks."""
    return [
        setting(kind, field, value)
        for field, value in values.items()
        if field not in usual or value != usual[field]
    ]


def _plain(value: float | str | dict[str, float] | None) -> float | str | None:
    return format_form(value).replace("-", "−") if isinstance(value, dict) else value
