"""Naming many things in one sentence."""

MOST_NAMED = 5  # faults or cruises in a note or a warning


def first_few(names: list[str]) -> str:
    """Return the first of the names, and how many more there are."""
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    return ", ".join(names[:MOST_NAMED]) + more
