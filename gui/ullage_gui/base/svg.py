"""Makes Qt's SVG look the same in every viewer."""

import re

_GROUP = re.compile(
    r'transform="matrix\(([^)]*)\)"([^<>]*>)((?:\s*<(?:rect|polyline|path) [^<>]*/>)+\s*)</g>'
)
_POINT = re.compile(r"(-?[\d.]+(?:e[+-]?\d+)?),(-?[\d.]+(?:e[+-]?\d+)?)")
_RECT = re.compile(r'<rect ([^<>]*?)x="([^"]*)" y="([^"]*)" width="([^"]*)" height="([^"]*)"')


def with_plain_strokes(svg: bytes) -> bytes:
    """Move shapes that are drawn in a chart's own units into pixels.

    Their outlines are marked as not scaling, and a viewer that ignores the mark paints them over the whole chart.
    """
    return _GROUP.sub(_in_pixels, svg.decode()).encode()


def _in_pixels(group: re.Match[str]) -> str:
    if "non-scaling-stroke" not in group[3]:
        return group[0]
    a, b, c, d, e, f = map(float, group[1].split(","))

    def outline(rect: re.Match[str]) -> str:
        x, y, width, height = map(float, rect.groups()[1:])
        corners = f"{x},{y} {x + width},{y} {x + width},{y + height} {x},{y + height}"
        return f'<polygon {rect[1]}points="{corners}"'

    def moved(point: re.Match[str]) -> str:
        x, y = float(point[1]), float(point[2])
        return f"{a * x + c * y + e:.2f},{b * x + d * y + f:.2f}"

    return f"{group[2]}{_POINT.sub(moved, _RECT.sub(outline, group[3]))}</g>"
