"""The marks that maps and their key share."""

from collections.abc import Iterable

from markupsafe import Markup

from transit_multimodal.report import svg
from transit_multimodal.report.svg import INK, MUTED, PAPER, tag

LAND, ROAD, VAN_TRIP = "#f6f5f1", "#d9d7cf", "#c98a00"


def trace(points: Iterable[complex]) -> str:
    """Path data for straight strokes through some points."""
    return svg.trace((point.real, point.imag) for point in points)


def stop(at: complex, radius: float, on_line: bool, name: str = "") -> Markup:
    """A ring for a bus stop, a dot for a stop without a line."""
    rim = min(1.6, radius**2 / 8)
    paint = {"fill": PAPER, "stroke": INK, "stroke_width": rim} if on_line else {"fill": MUTED}
    hint = [tag("title", name)] if name else []
    return tag("circle", *hint, cx=at.real, cy=at.imag, r=radius, **paint)


def van_trip(path: str, width: float, hint: str) -> Markup:
    """A dotted stroke."""
    return tag(
        "path",
        tag("title", hint),
        d=path,
        fill="none",
        stroke=VAN_TRIP,
        stroke_width=width,
        stroke_dasharray=f"0.1 {1.3 * width + 1.4:.1f}",
        stroke_linecap="round",
    )


def arrow(at: complex, heading: complex, width: float, colour: str) -> Markup:
    """An arrowhead on a lane of this width."""
    size = heading * (width / 2 + 3.5)
    corners = trace([at + 1.2 * size, at + size * (-0.8 + 1j), at + size * (-0.8 - 1j)]) + "z"
    return tag("path", d=corners, fill=colour, stroke=PAPER, stroke_width=0.9, class_="arrow")


def badge_size(number: int) -> complex:
    """The width and height of a line's number."""
    return complex(10 + 7 * len(str(number)), 17)


def badge(at: complex, number: int) -> Markup:
    """A line's number, on its colour."""
    colour, size = svg.line_colour(number), badge_size(number)
    corner = at - size / 2
    ink = svg.ink_on(colour)
    return tag(
        "g",
        svg.box(corner.real, corner.imag, size.real, size.imag, fill=colour, rx=4),
        svg.text(at.real, at.imag, str(number), "middle", fill=ink, font_size=12, font_weight=700),
        class_="number",
    )
