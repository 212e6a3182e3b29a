"""Plain decimals read from many places of one text at once."""

import numpy as np

_MOST_DIGITS = 15  # so that the digits are exact in a double, and one division rounds rightly
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 3)


def parse_decimals(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray, point: str = "."
) -> np.ndarray:
    """The number between each start and end in an array of bytes.

    NaN unless that is a sign, digits and at most one point, with nothing else.
    """
    first = text.take(starts, mode="clip")
    starts = starts + ((first == ord("-")) | (first == ord("+")))
    lengths = np.clip(ends - starts, 0, 100).astype(np.int8)
    whole = np.zeros(len(starts))
    digits, before_point, points = np.zeros((3, len(starts)), np.int8)
    for k in range(min(int(lengths.max(initial=0)), _MOST_DIGITS + 1)):
        character, inside = text.take(starts + k, mode="clip"), lengths > k
        digit = character - np.uint8(ord("0"))
        is_digit, is_point = (digit < 10) & inside, (character == ord(point)) & inside
        whole *= is_digit * np.uint8(9) + np.uint8(1)  # by 10 at a digit, else by 1
        whole += digit * is_digit
        digits += is_digit
        points += is_point
        before_point += is_digit & (points == 0)
    valid = (digits + points == lengths) & (points < 2) & (digits > 0) & (digits <= _MOST_DIGITS)
    values = np.where(valid, whole / _POWERS[digits - before_point], np.nan)
    return np.where(first == ord("-"), 0.0 - values, values)
