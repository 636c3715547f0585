"""Clock times and durations, as minutes."""

import datetime as dt
import math
import re

from transit_dar.tables.numbers import parse_number, plain_text

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})"
    r"(?:(?:[:h]|\.(?=\d\d ?[ap]))(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d{1,9})?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?",
    re.ASCII | re.IGNORECASE,
)
_DATED = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)[ T]++(.+)", re.ASCII)
_NOT_A_TIME = "is not a time; write a clock time such as 7:30, or minutes such as 450"


def parse_time(text: str) -> float:
    """Minutes after midnight, from `7:30`, `07:30:00`, `7:30 AM`, `25:10` or plain minutes.

    Raises:
        ValueError: With the rest of a sentence that starts with the value.
    """
    minutes = clock_minutes(text)
    if minutes is None:
        minutes = plain_minutes(text, set())
    if not math.isfinite(minutes):
        raise ValueError(_NOT_A_TIME)
    return minutes


def plain_minutes(text: str, marks: set[str]) -> float:
    """Read a time that is not a clock time."""
    try:
        return parse_number(text, marks)
    except ValueError as error:
        raise ValueError(str(error) if "ambiguous" in str(error) else _NOT_A_TIME) from None


def clock_minutes(text: str) -> float | None:
    """Minutes after midnight, or None if the text is no clock time."""
    text = plain_text(text)
    clock = _CLOCK.fullmatch("12:00" if text.lower() == "noon" else text)
    if clock is None or not (clock["minutes"] or clock["half"]):
        return None
    hours = int(clock["hours"])
    if clock["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if clock["half"].lower() == "p" else 0)
    seconds = float((clock["seconds"] or "0").replace(",", "."))
    return 60 * hours + int(clock["minutes"] or 0) + seconds / 60


def split_date(text: str) -> tuple[dt.date | None, str]:
    """Take a leading date, year first, off a clock time."""
    dated = _DATED.fullmatch(text.strip())
    if dated is None or clock_minutes(dated[4]) is None:
        return None, text
    try:
        return dt.date(int(dated[1]), int(dated[2]), int(dated[3])), dated[4]
    except ValueError:
        return None, text
