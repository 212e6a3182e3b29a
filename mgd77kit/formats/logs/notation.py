"""What a user says of how a log is written, for the cases in which the log cannot show it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notation:
    """An empty string leaves that matter to be found from the log."""

    day_first: bool = False
    delimiter: str = ""  # ",", ";", a tab, or " " for any run of blanks
    decimal_mark: str = ""  # "." or ","
    after_stamp: str = ""  # what follows the seconds: a "fraction", a "zone" or a "value"
    offset_given: bool = False  # the user corrects the clock, so a zone's name may go unread
