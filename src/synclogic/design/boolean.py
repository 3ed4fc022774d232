"""Boolean expressions such as `(a & ~b) | c` or `a xor b and not c`.

From tightest to loosest: NOT (`~ ! not`, or a trailing `'`), AND (`& * and nand`), XOR (`^ xor xnor`), OR
(`| + or nor`).
"""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from synclogic.errors import InputError

Operator = Literal["not", "and", "xor", "or"]


class Operation(NamedTuple):
    operator: Operator
    operands: tuple["Expression", ...]


Expression = Operation | str | bool

KEYWORDS = ("not", "and", "nand", "xor", "xnor", "or", "nor", "true", "false")
_DEEPEST = 100
_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+|&&|\|\||\S")
_NOT = ("~", "!", "¬", "not")
_CONSTANTS = {"0": False, "1": True, "false": False, "true": True}
# Loosest first: the operator, its spellings, and the word for its negation.
_LEVELS: tuple[tuple[Operator, tuple[str, ...], str], ...] = (
    ("or", ("|", "||", "+", "∨", "or"), "nor"),
    ("xor", ("^", "⊕", "xor"), "xnor"),
    ("and", ("&", "&&", "*", "·", "∧", "and"), "nand"),
)


@functools.lru_cache(maxsize=1 << 17)
def parse(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.chain(0, depth=0)
    if parser.token:
        raise parser.fault("an operator such as & | ^")
    return expression


def evaluate(expression: Expression, values: Mapping[str, bool]) -> bool:
    """`values` are by lower-case name."""
    if isinstance(expression, bool):
        return expression
    if isinstance(expression, str):
        return values[expression.lower()]
    true = sum(evaluate(operand, values) for operand in expression.operands)
    return {"not": not true, "and": true == len(expression.operands), "xor": true % 2 == 1, "or": true > 0}[
        expression.operator
    ]


def names_in(expression: Expression) -> list[str]:
    """In the order of their first use."""

    def walk(part: Expression) -> Iterator[str]:
        if isinstance(part, str):
            yield part
        elif isinstance(part, Operation):
            for operand in part.operands:
                yield from walk(operand)

    return list(dict.fromkeys(walk(expression)))


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._advance()

    def _advance(self) -> None:
        match = next(self._matches, None)
        self.typed, self._column = (match[0], match.start() + 1) if match else ("", len(self._text) + 1)
        self.token = self.typed.lower()

    def _take(self, *tokens: str) -> bool:
        if found := self.token in tokens:
            self._advance()
        return found

    def fault(self, wanted: str) -> InputError:
        found = repr(self.typed) if self.typed else "the end"
        return InputError(
            f"{self._text[:80]!r}: at column {self._column}, {wanted} should come, not {found}."
        )

    def chain(self, level: int, depth: int) -> Expression:
        if level == len(_LEVELS):
            return self._operand(depth)
        operator, spellings, negation = _LEVELS[level]
        operands = [self.chain(level + 1, depth)]
        negated = False
        while self.token in (*spellings, negation):
            if len(operands) > 1 and (negated or self.token == negation):
                raise self.fault(f"a bracket, since a chain with {negation} can be read in two ways,")
            negated = self.token == negation
            self._advance()
            operands.append(self.chain(level + 1, depth))
        joined = operands[0] if len(operands) == 1 else Operation(operator, tuple(operands))
        return Operation("not", (joined,)) if negated else joined

    def _operand(self, depth: int) -> Expression:
        if depth > _DEEPEST:
            raise InputError(f"{self._text[:40]!r}...: is nested over {_DEEPEST} deep. Split it into lines.")
        inverted = False
        while self._take(*_NOT):
            inverted = not inverted
        operand: Expression
        if self._take("("):
            operand = self.chain(0, depth + 1)
            if not self._take(")"):
                raise self.fault("an operator or a closing bracket")
        elif self.token in _CONSTANTS or (re.match("[A-Za-z_]", self.typed) and self.token not in KEYWORDS):
            operand = _CONSTANTS.get(self.token, self.typed)
            self._advance()
        else:
            raise self.fault("a name, 0, 1 or an opening bracket")
        while self._take("'"):
            inverted = not inverted
        return Operation("not", (operand,)) if inverted else operand
