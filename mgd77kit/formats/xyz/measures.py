"""Which measurement a heading names, and in what unit and direction."""

import re
from collections.abc import Sequence

from mgd77kit.formats.xyz import vocabulary as words
from mgd77kit.model.fields import FIELDS

_ANY_UNIT = "|".join(dict.fromkeys(unit for units in words.UNITS.values() for unit in units))
_WITH_UNIT = re.compile(rf"(?P<name>.+?)(_in)?_(?P<unit>{_ANY_UNIT})")
_LEADING_UNIT = re.compile(rf"^({_ANY_UNIT})(?: |(?=[ab]sl$))")  # as in mbsl
# Beside a known unit, a remark such as "echo sounder" has no effect. One with these might have.
_MAY_CHANGE_VALUES = re.compile(
    rf"\b({_ANY_UNIT}|\d+|x\d+|neg\w*|pos\w*|up|down|above|below|minus|tenths?|scaled?)\b|[*+]|^-"
)


def without_unit(name: str) -> tuple[str, tuple[str, ...]]:
    """Return a name such as depth_km without its unit, and that unit if there is one."""
    found = _WITH_UNIT.fullmatch(name)
    return (found["name"], (found["unit"],)) if found else (name, ())


def measurement(name: str, remarks: Sequence[str]) -> tuple[str, int]:
    """Return the standard column that a name with no unit stands for, or nothing; and its sign."""
    if re.fullmatch(words.ELEVATION, name):
        return "depth", -1
    if re.fullmatch(words.UNSIGNED, name) and any(map(_direction, _phrases(remarks))):
        return "depth", 1
    named = (field for field, form in words.MEASUREMENTS.items() if re.fullmatch(form, name))
    return next(named, ""), 1


def meanings(name: str) -> tuple[str, ...]:
    """Return what a name such as z or gravity could stand for."""
    name = without_unit(name)[0]
    return next((each for form, each in words.DOUBTFUL.items() if re.fullmatch(form, name)), ())


def may_be_depth(name: str) -> bool:
    """Whether it is like depth_em122, which is not sure enough to be taken for the sea floor's."""
    return bool(re.search(words.DEPTH_WORD, name)) and not re.search(words.NOT_OF_THE_FLOOR, name)


def factor(field: str, remarks: Sequence[str], sign: int) -> float:
    """Return what makes a column's numbers into the field's own unit and sign.

    `sign` is that of its name. Raises ValueError, with the reason, if the remarks leave a doubt.
    """
    sizes, signs, unknown = set(), set(), []
    for phrase in _phrases(remarks):
        units = words.UNITS[field].items()
        if size := [x for unit, x in units if re.fullmatch(unit, phrase)]:
            sizes.add(size[0])
        elif field == "depth" and (direction := _direction(phrase)):
            signs.add(direction)
        else:
            unknown.append(phrase)
    if doubts := [x for x in unknown if not sizes or _MAY_CHANGE_VALUES.search(x)]:
        others = ", km, fathoms or feet" * (field == "depth")
        raise ValueError(f"{field} must be in {FIELDS[field].units}{others}, not {doubts[0]}")
    if len(sizes) > 1 or len(signs) > 1:
        raise ValueError(f"{field} is given two different units or signs: {'; '.join(remarks)}")
    return next(iter(sizes), 1.0) * next(iter(signs), sign)


def _phrases(remarks: Sequence[str]) -> list[str]:
    """Return the remarks in lower case, with "m, positive down" as two."""
    parted = (_LEADING_UNIT.sub(r"\1,", remark.lower().strip()) for remark in remarks)
    return [
        phrase.strip() for each in parted for phrase in re.split("[,;]", each) if phrase.strip()
    ]


def _direction(phrase: str) -> int:
    if re.fullmatch(words.DOWNWARDS, phrase):
        return 1
    return -1 if re.fullmatch(words.UPWARDS, phrase) else 0
