"""Pieces of HTML. Every text passes through `escape` here."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from html import escape

from paretime.reports import tables
from paretime.reports.explanation import Passage

_MOST_IN_A_PARAGRAPH = 3


def element(tag: str, text: str, kind: str = "") -> str:
    """Return an element that holds only text, or nothing for no text."""
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{escape(text)}</{tag}>" if text else ""


def section(title: str, *parts: str) -> str:
    """Return a titled card of HTML `parts`, or nothing if they are all empty."""
    return f"<section>{element('h2', title)}{''.join(parts)}</section>" if any(parts) else ""


def bullets(texts: Iterable[str]) -> str:
    """Return a list, or nothing for no items."""
    items = "".join(element("li", text) for text in texts)
    return f'<ul class="scroll">{items}</ul>' if items else ""


def prose(sentences: Sequence[str]) -> str:
    """Return a few sentences as a paragraph, and more as a list."""
    if len(sentences) <= _MOST_IN_A_PARAGRAPH:
        return element("p", " ".join(sentences), "muted")
    return f'<ul class="muted">{"".join(element("li", text) for text in sentences)}</ul>'


def passages(content: Iterable[Passage]) -> str:
    """Return a card for each passage."""
    return "".join(map(card, content))


def card(passage: Passage, figure: str = "") -> str:
    """Return a passage's card, with a place for the figure of this id if one is named."""
    title, lead, items, rows = passage
    place = figure and f'<div id="{figure}" class="chart"></div>'
    return section(title, place, element("p", lead), table(rows) if rows else "", bullets(items))


def row(*cards: str) -> str:
    """Return cards that stand side by side where there is room."""
    return f'<div class="cards">{"".join(cards)}</div>' if any(cards) else ""


def tile(title: str, value: str, remark: str = "") -> str:
    """Return one large figure with its name."""
    return (
        f"<div>{element('span', title)}{element('strong', value)}{element('small', remark)}</div>"
    )


def table(content: tables.Table) -> str:
    """Return a table without its blank columns, or nothing for no rows."""
    if not content.rows:
        return ""
    header, rows = content.brief()
    columns = []
    for title, *cells in zip(header, *rows, strict=True):
        side = ' class="number"' if tables.is_numeric(cells) else ""
        side = side or ' class="date"' * any(isinstance(cell, datetime) for cell in cells)
        body = (f"<td{side}>{escape(text)}" for text in tables.texts(cells))
        columns.append([f"<th{side}>{escape(title)}", *body])
    head, *lines = ("<tr>" + "".join(row) for row in zip(*columns, strict=True))
    return f'<div class="scroll"><table><thead>{head}<tbody>{"".join(lines)}</table></div>'
