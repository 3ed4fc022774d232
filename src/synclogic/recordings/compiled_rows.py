"""A compiled parser for the regular rows of a very large table, where NumPy's takes twice pandas' time.

It only ever accepts or declines a block. What is wrong with one is for the other parsers to say.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from synclogic.recordings.layout import Layout
from synclogic.trace import Array

_LINE_FEED, _SPACE, _PLUS, _MINUS, _ZERO, _NINE, _SMALL_E, _CAPITAL_E = b"\n +-09eE"
# Up to 15 digits and 10²², both factors are exact and so is the rounding. Beyond, the last bit or two may differ.
_POWERS = np.array([float(10**n) for n in range(64)])
_FULL_MANTISSA = 10**17


def parse_block(block: str, layout: Layout) -> Array | None:
    """The rows of a block that ends with a line feed, unless a line is anything but the usual row."""
    if not block.isascii():
        return None
    is_sample = np.isin(np.arange(layout.separators + 1), layout.columns)
    if is_sample.sum() != len(layout.columns):
        return None
    # A cell takes two characters at least. Memory that is never written costs nothing.
    columns = np.empty((len(layout.columns), len(block) // (2 * len(layout.columns)) + 1))
    separator, decimal = map(ord, layout.dialect)
    count = _parse(np.frombuffer(block.encode(), np.uint8), separator, decimal, is_sample, columns)
    return columns[:, :count].T if count else None


@numba.njit(cache=True)
def _parse(
    text: NDArray[np.uint8], separator: int, decimal: int, is_sample: NDArray[np.bool_], columns: Array
) -> int:
    """The number of rows, or 0 to decline. The final line feed stops every scan."""
    at, row = 0, 0
    while at < len(text):
        column = 0
        for cell in range(len(is_sample)):
            while text[at] == _SPACE:
                at += 1
            if is_sample[cell]:
                value, at = _number(text, at, decimal)
                if at < 0:
                    return 0
                columns[column, row] = value
                column += 1
            while text[at] == _SPACE:
                at += 1
            if text[at] != (_LINE_FEED if cell == len(is_sample) - 1 else separator):
                return 0
            at += 1
        row += 1
    return row


@numba.njit(inline="always")
def _number(text: NDArray[np.uint8], at: int, decimal: int) -> tuple[float, int]:
    """The number at `at` and the position after it, which is -1 if there is none."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    if text[at] == _MINUS or text[at] == _PLUS:
        at += 1
    mantissa, exponent, digits, after_the_point = 0, 0, 0, 0
    while True:
        if _ZERO <= text[at] <= _NINE:
            digits += 1
            if mantissa < _FULL_MANTISSA:
                mantissa = 10 * mantissa + (int(text[at]) - _ZERO)
                exponent -= after_the_point
            else:
                exponent += 1 - after_the_point
        elif text[at] == decimal and not after_the_point:
            after_the_point = 1
        else:
            break
        at += 1
    if text[at] == _SMALL_E or text[at] == _CAPITAL_E:
        at += 1
        direction = -1 if text[at] == _MINUS else 1
        if text[at] == _MINUS or text[at] == _PLUS:
            at += 1
        first, stated = at, 0
        while _ZERO <= text[at] <= _NINE and at < first + 4:
            stated = 10 * stated + (int(text[at]) - _ZERO)
            at += 1
        exponent += direction * stated
        digits = digits if at > first else 0
    if digits == 0 or abs(exponent) >= len(_POWERS):
        return 0.0, -1
    return sign * (mantissa * _POWERS[exponent] if exponent >= 0 else mantissa / _POWERS[-exponent]), at
