"""What a heading such as `lon (°W)` says of the signs in its column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

# Each word's column and sign.
HEMISPHERES = {
    word: meaning
    for name, meaning in (
        ("east", ("lon", 1)), ("west", ("lon", -1)), ("north", ("lat", 1)), ("south", ("lat", -1))
    )
    for word in (name[0], name, f"{name}ern", f"{name}ward", f"{name}wards")
}  # fmt: skip
_SIGNS = {
    "+": 1, "pos": 1, "positive": 1, "plus": 1, "-": -1, "neg": -1, "negative": -1, "minus": -1,
}  # fmt: skip
_OF_NO_EFFECT = {
    "deg", "degree", "degrees", "d", "dd", "ddd", "dec", "decdeg", "decimal", "signed", "wgs",
    "epsg", "gps", "ship", "geodetic", "is", "are", "for", "in", "to", "the", "of", "ve",
    "greenwich", "equator", "hemisphere",
}  # fmt: skip
_WITH_MINUTES = re.compile(r"d+m+s*|min(ute)?s?|nmea")
_NOT_DEGREES = re.compile(r"rad(ian)?s?|k?m|met(er|re)s?|ft|feet|utm|gon|(arc|micro|milli)\w+")


class Direction(NamedTuple):
    """What the headings of a longitude or a latitude say."""

    sign: int = 0  # -1 for west or south, 1 for east or north, and 0 if they name neither
    says_positive: bool = False  # as in "positive west", which gives negative numbers a meaning
    has_minutes: bool = False  # so that a plain number is not decimal degrees
    unknown: tuple[str, ...] = ()  # the words that were not understood


def words_of(text: str) -> list[str]:
    """Return the words in lower case, with each + and - that is a sign and not a hyphen."""
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{MASCULINE ORDINAL INDICATOR}", " ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()  # as in degW
    text = re.sub(r"\+/?-|[-+]?\d+|(?<=\w)-(?=\w)| - ", " ", text)
    text = re.sub(r"\b(deg(?:rees?)?)([new]|north|south|east|west)\b", r"\1 \2", text)
    return re.findall(r"[^\W\d_]+|[-+]", text)


def is_known(word: str) -> bool:
    """Whether the word can stand beside lon or lat in a heading, and leave it that column."""
    return word in HEMISPHERES or word in _SIGNS or word in _OF_NO_EFFECT


def direction_of(name: str, remarks: Sequence[str]) -> Direction:
    """Return what the remarks on the column lon or lat say together.

    Raises ValueError, with the reason, if they cannot be true of degrees in that column.
    """
    each = [_direction(name, words_of(remark)) for remark in remarks]
    signs = {one.sign for one in each} - {0}
    if len(signs) > 1:
        raise ValueError("names both hemispheres; keep the one that is right")
    return Direction(
        next(iter(signs), 0),
        any(one.says_positive for one in each),
        any(one.has_minutes for one in each),
        tuple(word for one in each for word in one.unknown),
    )


def _direction(name: str, words: list[str]) -> Direction:
    if "d m s" in " ".join(words) or any(map(_WITH_MINUTES.fullmatch, words)):
        units = ("m", "s", "sec", "seconds")  # so this s is not south
        rest = [x for x in words if x not in units and not _WITH_MINUTES.fullmatch(x)]
        return _direction(name, rest)._replace(has_minutes=True)
    if any(map(_NOT_DEGREES.fullmatch, words)):
        raise ValueError("must be in degrees")
    named = [HEMISPHERES[word] for word in words if word in HEMISPHERES]
    if any(column != name for column, _ in named):
        raise ValueError("names a hemisphere of the other column; are lon and lat exchanged?")
    hemispheres = [sign for _, sign in named]
    signs = [_SIGNS[word] for word in words if word in _SIGNS] if named else []
    unknown = tuple(word for word in words if not is_known(word))
    if not signs:  # E/W says only that both occur
        return Direction(hemispheres[0] if len(set(hemispheres)) == 1 else 0, unknown=unknown)
    positive = {hemisphere * sign for hemisphere, sign in zip(hemispheres, signs, strict=False)}
    if len(signs) != len(hemispheres) or len(positive) > 1:
        example = "east" if name == "lon" else "north"
        raise ValueError(
            f"leaves its signs in doubt; write {name} (positive {example}) or the like"
        )
    return Direction(positive.pop(), says_positive=True, unknown=unknown)
