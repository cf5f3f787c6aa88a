"""Tables as text, Markdown and LaTeX. In each, a user's text stays text."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from sched_gpu.files.writing import printable

LATEX_ROWS = 40  # So many rows fit on a page.
LATEX_WORDS = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$", "[": "{[}", "]": "{]}", "*": "{*}",
}  # fmt: skip


class Sheet(NamedTuple):
    title: str
    rows: list[list[str]]  # the first is the header
    notes: list[str]
    best: Collection[tuple[int, int]] = ()  # the rows and columns of the cells to set in bold
    labels: int = 1  # the number of columns, from the left, that hold words


def as_text(sheets: list[Sheet]) -> str:
    def text(sheet: Sheet) -> str:
        rows = [[printable(cell) for cell in row] for row in sheet.rows]
        widths = [max(map(len, column)) for column in zip(*rows)]
        aligns = [str.ljust if column < sheet.labels else str.rjust for column in range(len(widths))]
        lines = [
            "  ".join(align(cell, size) for align, cell, size in zip(aligns, row, widths)).rstrip() for row in rows
        ]
        return "\n".join([printable(sheet.title), *lines, *map(printable, sheet.notes)])

    return "\n\n".join(map(text, sheets)) + "\n"


def as_markdown(sheets: list[Sheet]) -> str:
    def plain(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", printable(text))

    def text(sheet: Sheet) -> str:
        header, *lines = ("| " + " | ".join(row) + " |" for row in _marked(sheet, plain, "**{}**"))
        rule = "|" + "---|" * sheet.labels + "---:|" * (len(sheet.rows[0]) - sheet.labels)
        return "\n".join([f"## {plain(sheet.title)}", "", header, rule, *lines, "", *map(plain, sheet.notes)])

    return "\n\n".join(text(sheet).rstrip() for sheet in sheets) + "\n"


def as_latex(sheets: list[Sheet]) -> str:
    """Floats for `\\input`. A long table is cut into several, and a wide one is shrunk to the line."""

    def plain(text: str) -> str:
        safe = re.sub(
            r"[\\~^<>|±\[\]*&%$#_{}]", lambda found: LATEX_WORDS.get(found[0], "\\" + found[0]), printable(text)
        )
        return re.sub(r"^-(?=\d)", "$-$", safe)

    def floats(sheet: Sheet) -> str:
        header, *lines = (" & ".join(row) + r" \\" for row in _marked(sheet, plain, r"\textbf{{{}}}"))
        columns = "l" * sheet.labels + "r" * (len(sheet.rows[0]) - sheet.labels)
        parts = []
        for first in range(0, len(lines), LATEX_ROWS):
            caption = f"{sheet.title}, continued." if first else " ".join([f"{sheet.title}.", *sheet.notes])
            parts += [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{plain(caption)}}}"]
            parts += [
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{columns}}}",
            ]
            parts += [r"\toprule", header, r"\midrule", *lines[first : first + LATEX_ROWS], r"\bottomrule"]
            parts += [r"\end{tabular}}", r"\end{table}"]
        return "\n".join(parts)

    # LaTeX holds only so many floats that it has not yet placed.
    pages = [floats(sheet) + "\n\\clearpage" * (number % 12 == 0) for number, sheet in enumerate(sheets, 1)]
    return "\n\n".join([r"% Needs \usepackage{booktabs,graphicx}.", *pages]) + "\n"


def _marked(sheet: Sheet, plain: Callable[[str], str], bold: str) -> list[list[str]]:
    return [
        [bold.format(plain(cell)) if (row, column) in sheet.best else plain(cell) for column, cell in enumerate(cells)]
        for row, cells in enumerate(sheet.rows)
    ]


LAYOUTS = {"text": ("txt", as_text), "markdown": ("md", as_markdown), "latex": ("tex", as_latex)}
