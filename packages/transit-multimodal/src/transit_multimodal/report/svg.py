"""SVG elements. All text and attributes are escaped, unless they are elements themselves."""

import unicodedata
from collections.abc import Iterable

from markupsafe import Markup, escape

from transit_multimodal.report.words import printable

Point = tuple[float, float]

INK, MUTED, GRID, PAPER = "#1c2733", "#566573", "#dde2e7", "#ffffff"
# Okabe and Ito's and Paul Tol's colours, which stay apart under colour blindness.
BUS, VAN, UNSERVED = "#0072b2", "#e69f00", "#882255"
_LINES = (BUS, "#d55e00", "#009e73", "#cc79a7", "#332288", "#56b4e9", UNSERVED, "#999933")
_LIGHT = (VAN, "#56b4e9", "#cc79a7", "#999933")
FONT_SIZE = 13


def line_colour(number: int) -> str:
    """The colour of a line. Colours repeat, so a line always carries its number too."""
    return _LINES[(number - 1) % len(_LINES)]


def ink_on(colour: str) -> str:
    """The colour in which to write on another."""
    return "#000000" if colour in _LIGHT else PAPER


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """An element. In an attribute's name `_` stands for `-`; None leaves the attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_value(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    inside = "".join(c if isinstance(c, Markup) else escape(printable(c)) for c in children)
    return Markup(f"<{name}{written}>{inside}</{name}>" if inside else f"<{name}{written}/>")


def _value(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else escape(printable(str(value)))


def picture(width: float, height: float, label: str, *parts: str, **attributes: object) -> Markup:
    """A whole drawing, with a label for those who cannot see it."""
    return tag(
        "svg",
        *parts,
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        aria_label=label,
        font_family="Helvetica, Arial, 'Liberation Sans', sans-serif",
        font_size=FONT_SIZE,
        **attributes,
    )


def text(x: float, y: float, words: str, anchor: str = "start", **attributes: object) -> Markup:
    """Text whose middle is at height `y`."""
    attributes = {"fill": MUTED, **attributes}
    return tag("text", words, x=x, y=y, dy=".35em", text_anchor=anchor, **attributes)


def box(x: float, y: float, width: float, height: float, *hint: str, **more: object) -> Markup:
    """A rectangle, with any hint to show under the pointer."""
    hints = (tag("title", words) for words in hint)
    return tag("rect", *hints, x=x, y=y, width=max(width, 0), height=max(height, 0), **more)


def trace(points: Iterable[Point]) -> str:
    """Path data for straight strokes through some points."""
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def stroke(points: Iterable[Point], colour: str, width: float = 1, **more: object) -> Markup:
    """Straight strokes through some points."""
    return tag("path", d=trace(points), fill="none", stroke=colour, stroke_width=width, **more)


def text_width(words: str, size: float = FONT_SIZE) -> float:
    """How wide text is, a little generously, since the reader's font is not known."""
    return size * sum(map(_letter_width, words))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW@%…—":
        return 1.03
    if letter in " iljtfI.,:;'!/":
        return 0.31
    return 0.86 if letter in "mw" else 0.77 if letter.isupper() else 0.58
