"""Weighted sums of named signals, typed as `2*p - q` or `a/2 + 0.25 R`."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

from synclogic.design.quantities import NUMBER
from synclogic.design.spec import Quantity, check_name
from synclogic.errors import InputError

WEIGHT = Quantity(NUMBER, -1000.0, 1000.0)

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
# An exponent needs the star after it, or 2e1 would be twenty and also twice e1.
_TERM = re.compile(
    rf"\s*([+-]?)\s*(?:({_NUMBER}[eE][+-]?[0-9]+(?=\s*\*)|{_NUMBER})\s*(?:/\s*({_NUMBER})\s*)?(?:[*·×]\s*)?)?"
    rf"([A-Za-z][A-Za-z0-9_]*)\s*(?:/\s*({_NUMBER})\s*)?"
)


def parse_form(typed: object) -> dict[str, float]:
    """Weights by signal. Terms that name one signal are added up, and zeros are dropped."""
    if isinstance(typed, Mapping):
        terms = [(check_name(name), WEIGHT.parse(weight)) for name, weight in typed.items()]
    elif isinstance(typed, str):
        terms = _terms(typed.replace("−", "-").strip())
    else:
        raise InputError(f'{typed!r} is not a weighted sum. Write it like "2*p - q".')
    spellings: dict[str, str] = {}
    weights: dict[str, float] = {}
    for name, weight in terms:
        name = spellings.setdefault(name.lower(), name)
        weights[name] = WEIGHT.parse(weights.get(name, 0.0) + weight)
    return {name: weight for name, weight in weights.items() if weight}


def _terms(text: str) -> list[tuple[str, float]]:
    terms: list[tuple[str, float]] = []
    position = 0
    while position < len(text) and text != "0":
        match = _TERM.match(text, position)
        divisors = [float(each) for each in (match[3], match[5]) if each] if match else []
        if not match or (terms and not match[1]) or 0 in divisors:
            raise InputError(
                f"{text[:80]!r} is not a weighted sum from column {position + 1} on. "
                'Write it like "2*p - q" or "p/2 + 0.5*R", with no brackets.'
            )
        weight = float(match[1] + (match[2] or "1"))
        for divisor in divisors:
            weight /= divisor
        terms.append((check_name(match[4]), weight))
        position = match.end()
    return terms


def format_form(form: Mapping[str, float]) -> str:
    """Text that parses back to the same weights."""
    terms = []
    for name, weight in form.items():
        factor = "" if abs(weight) == 1 else repr(float(abs(weight))).removesuffix(".0") + "*"
        terms.append(f"{'-' if weight < 0 else '+'} {factor}{name}")
    return re.sub(r"^- ", "-", " ".join(terms).removeprefix("+ ")) or "0"


Form = Annotated[dict[str, float], BeforeValidator(parse_form)]
