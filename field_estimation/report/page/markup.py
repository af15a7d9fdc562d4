"""The report's HTML. Every piece of text passes through `tag`."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape


def tag(name: str, text: str) -> str:
    """Return an element that holds `text` as text."""
    return f"<{name}>{escape(text)}</{name}>"


def bullets(items: Iterable[str]) -> str:
    """Return a list."""
    return f"<ul>{''.join(tag('li', item) for item in items)}</ul>"


def table(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table, whose last row is set as a total."""
    lines = ["".join(tag("th", name) for name in names)]
    lines += ["".join(tag("td", cell) for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def figure_list(figures: Mapping[str, str]) -> str:
    """Return the figures at the head of the page."""
    return "".join(f"<div>{tag('dt', k)}{tag('dd', v)}</div>" for k, v in figures.items())


def warning_box(warnings: Sequence[str]) -> str:
    """Return the box of warnings, or nothing."""
    if not warnings:
        return ""
    return f'<section class="warnings"><h2>Warnings</h2>{bullets(warnings)}</section>'
