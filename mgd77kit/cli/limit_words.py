"""GMT's words for limits, such as -Da1982-08-13 and -Qv3/6, as numbers."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from mgd77kit.cli.arguments import Words
from mgd77kit.model import clock, units
from mgd77kit.model.errors import UsageError
from mgd77kit.model.header import as_number

if TYPE_CHECKING:
    from mgd77kit.description.criteria import Choice

Ends = tuple[float | None, float | None]


def times(words: Words) -> Ends:
    """Return the start and stop of -D, in s since 1970."""
    return _ends("-D", [word[:1].lower() + word[1:] for word in words or []], clock.parse_time)


def choice(region: str, dates: Words, has: str) -> "Choice":
    """Return the keyword arguments for -R, -D and -F."""
    start, stop = times(dates)
    return {"region": region, "start": start, "stop": stop, "has": has}


def metres(words: Words) -> Ends:
    return _ends("-S", words, lambda text: units.parse_length("-S", text))


def record_numbers(words: Words) -> Ends:
    return _ends("-G", words, _record_number)


def _record_number(text: str) -> float:
    if not text.isdigit():
        raise ValueError("give a record number, counting from 0")
    return int(text)


def _ends(name: str, words: Words, read: Callable[[str], float]) -> Ends:
    ends: dict[str, float] = {}
    for word in words or []:
        try:
            if word[:1] not in ("a", "b"):
                raise ValueError("it must begin with a for the start or b for the stop")
            ends[word[0]] = read(word[1:])
        except UsageError:
            raise
        except ValueError as error:
            raise UsageError(f"{name}{word}: {error}") from None
    return ends.get("a"), ends.get("b")


def motion(words: Words) -> dict[str, list[float | None]]:
    """Return the least and the greatest value for each letter of -Q."""
    limits = {}
    for word in words or []:
        ends = [as_number(end) for end in word[1:].split("/")]
        is_lowest_speed = word[:1] == "v" and len(ends) == 1
        if word[:1] not in tuple("acCv") or None in ends or not (len(ends) == 2 or is_lowest_speed):
            raise UsageError(f"-Q{word}: give a, c, C or v, then min/max")
        limits[word[0]] = [*ends, None] if is_lowest_speed else ends
    return limits


def unit_letters(words: Words) -> dict[str, str]:
    """Return the letters of -N for distance (d) and speed (s)."""
    chosen = {"d": "k", "s": "e"}
    for word in words or []:
        if len(word) != 2 or word[0] not in chosen or word[1] not in units.METRES:
            raise UsageError(f"-N{word}: give d or s, then one of e f k M n u")
        chosen[word[0]] = word[1]
    return chosen
