"""A lineage as DOT, Mermaid and SVG. An anticipated edge is dashed in each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import escape

from occledger.projections.answers.lineage import Lineage
from occledger.projections.history.records import Edge

Link = Callable[[str], str]

_INK, _LINE, _ACCENT, _AWAITED = "#17222e", "#66758a", "#17497a", "#8a5a00"
_BOX_WIDTH, _BOX_HEIGHT, _ROW, _MARGIN = 92, 32, 56, 8
_FORK = 18
# The width of a character of a label, which SVG cannot measure for us.
_CHARACTER = 7.3


@dataclass(frozen=True)
class _Box:
    root: str
    column: int
    row: int
    edge: Edge | None = None
    parent_row: int = 0


def dot(lineage: Lineage) -> str:
    lines = [f'digraph "{lineage.root}" {{', "  rankdir=LR;", "  node [shape=box];"]
    lines += [f'  "{root}";' for root in _roots(lineage)]
    for edge in _edges(lineage):
        dashed = ", style=dashed" if edge in lineage.anticipated else ""
        label = " ".join(_label(lineage, edge))
        lines.append(f'  "{edge.old_root}" -> "{edge.new_root}" [label="{label}"{dashed}];')
    return "\n".join([*lines, "}"])


def mermaid(lineage: Lineage) -> str:
    # A root may spell one of Mermaid's own words, such as END or TB.
    lines = ["flowchart LR", *(f'  r{root}["{root}"]' for root in _roots(lineage))]
    for edge in _edges(lineage):
        arrow = "-.->" if edge in lineage.anticipated else "-->"
        lines.append(f'  r{edge.old_root} {arrow}|"{" ".join(_label(lineage, edge))}"| r{edge.new_root}')
    return "\n".join(lines)


def svg(lineage: Lineage, root_link: Link | None = None, memo_link: Link | None = None) -> str:
    """A tree with a branch for each edge, so a root that is reached twice is drawn twice. It needs no style sheet."""
    boxes = list(_lay_out(lineage))
    longest = max((len(part) for edge in _edges(lineage) for part in _label(lineage, edge)), default=0)
    step = _BOX_WIDTH + _FORK + round(longest * _CHARACTER) + 36
    width = max(box.column for box in boxes) * step + _BOX_WIDTH + 2 * _MARGIN
    height = max(box.row for box in boxes) * _ROW + _BOX_HEIGHT + 2 * _MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'font-family="ui-monospace, Menlo, Consolas, monospace" font-size="12" text-anchor="middle">',
        f"<title>{' &#8594; '.join(map(escape, lineage.chain))}</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
    ]
    for box in boxes:
        left, middle = _MARGIN + box.column * step, _middle(box.row)
        awaited = box.edge in lineage.anticipated
        if box.edge:
            start = left - step + _BOX_WIDTH
            centre = (start + _FORK + left) // 2 - 3
            when, memo = _label(lineage, box.edge)
            colour = _AWAITED if awaited else _LINE
            parts += [
                f'<path d="M{start} {_middle(box.parent_row)}h{_FORK}V{middle}H{left - 7}" fill="none" '
                f"{_stroke(colour, awaited)}/>",
                f'<path d="M{left} {middle}l-8 -4v8z" fill="{colour}"/>',
                f'<text x="{centre}" y="{middle - 7}" fill="{_AWAITED if awaited else _INK}">{escape(when)}</text>',
                _linked(
                    f'<text x="{centre}" y="{middle + 16}" fill="{_ACCENT}">{escape(memo)}</text>',
                    memo_link and memo_link(box.edge.memo_id),
                ),
            ]
        asked = box.root == lineage.root
        shape = (
            f'<rect x="{left}" y="{middle - _BOX_HEIGHT // 2}" width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}" rx="4" '
            f'fill="{"#e3edf8" if asked else "#fff"}" '
            f"{_stroke(_AWAITED if awaited else _ACCENT if asked else _LINE, awaited)}/>"
            f'<text x="{left + _BOX_WIDTH // 2}" y="{middle + 5}" font-size="14" font-weight="bold" fill="{_INK}">'
            f"{escape(box.root)}</text>"
        )
        parts.append(_linked(shape, root_link and root_link(box.root)))
    return "\n".join([*parts, "</svg>"])


FORMATS: dict[str, Callable[[Lineage], str]] = {"dot": dot, "mermaid": mermaid, "svg": svg}


def _lay_out(lineage: Lineage) -> Iterator[_Box]:
    edges = _edges(lineage)
    arrived = {edge.new_root for edge in edges}
    drawn: set[str] = set()
    row = -1
    for top in sorted(_roots(lineage), key=lambda root: root in arrived):
        waiting: list[tuple[_Box, Edge]] = []
        box = None if top in drawn else _Box(top, 0, row := row + 1)
        while box:
            yield box
            own = [] if box.root in drawn else [edge for edge in edges if edge.old_root == box.root]
            drawn.add(box.root)
            waiting += [(box, edge) for edge in reversed(own)]
            if not waiting:
                break
            parent, edge = waiting.pop()
            row += not own
            box = _Box(edge.new_root, parent.column + 1, row, edge, parent.row)


def _edges(lineage: Lineage) -> tuple[Edge, ...]:
    return (*lineage.edges, *lineage.anticipated)


def _roots(lineage: Lineage) -> list[str]:
    ends = (root for edge in _edges(lineage) for root in (edge.old_root, edge.new_root))
    return list(dict.fromkeys((*lineage.chain, *ends, lineage.root)))


def _label(lineage: Lineage, edge: Edge) -> tuple[str, str]:
    when = "anticipated" if edge in lineage.anticipated else str(edge.effective or "date unknown")
    return when, edge.memo_id if edge.memo is None else f"#{edge.memo}"


def _middle(row: int) -> int:
    return _MARGIN + row * _ROW + _BOX_HEIGHT // 2


def _stroke(colour: str, dashed: bool) -> str:
    return f'stroke="{colour}" stroke-width="1.5"' + (' stroke-dasharray="5 3"' if dashed else "")


def _linked(shape: str, address: str | None) -> str:
    return f'<a href="{escape(address)}">{shape}</a>' if address else shape
