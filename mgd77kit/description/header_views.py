"""The ways in which `info` and `header` print a header."""

from mgd77kit.formats.mgd77 import fixed_header
from mgd77kit.model import messages
from mgd77kit.model.errors import UsageError, did_you_mean, printable
from mgd77kit.model.header import ITEMS, Header


def chosen_items(text: str) -> list[str]:
    """From what follows -Mf: nothing, `all`, or names or numbers with commas between."""
    names, chosen = {name.lower(): name for name in ITEMS}, []
    names |= {str(number): name for number, name in enumerate(ITEMS, 1)}
    for word in text.split(",") if text not in ("", "all") else ITEMS:
        if word.lower() not in names:
            raise UsageError(f"-Mf{word}: no such item; {did_you_mean(word, ITEMS)}")
        chosen.append(names[word.lower()])
    return chosen


def item_names() -> str:
    return "".join(f"{number:2}. {name}\n" for number, name in enumerate(ITEMS, 1))


def item_lines(cruise: str, header: Header, names: list[str]) -> str:
    return "".join(f"{cruise} {name:>44} : {printable(header[name])}\n" for name in names)


def raw_lines(cruise: str, header: Header) -> bytes:
    content, losses = fixed_header.render(header)
    for loss in losses:
        messages.warn(f"{cruise}: {loss}")
    return content
