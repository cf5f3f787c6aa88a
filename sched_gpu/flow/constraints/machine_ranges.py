"""Reads and writes ranges of neighbouring machines as the command line has them: `all`, or `2,4-5`."""

import re

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.values.names import Names


def spans_in(text: str, machines: int, names: Names, what: str, least: int) -> list[range]:
    """The ranges in the text, each of `least` machines or more. A machine's name may hold dashes and commas."""
    if text.strip().lower() == "all":
        return [range(machines)] if machines >= least else []
    known = {str(k + 1): k for k in range(machines)}
    known |= {name.casefold(): k for k, name in enumerate(names or ())}
    known |= {name: k for k, name in enumerate(names or ())}
    spans, pending = [], ""
    for piece in text.split(","):
        part = pending + piece
        cuts = [(part[: dash.start()], part[dash.end() :]) for dash in re.finditer("[-–]", part)] + [(part, part)]
        ends = [[known.get(end.strip(), known.get(end.strip().casefold(), -1)) for end in cut] for cut in cuts]
        found = {(first, last) for first, last in ends if 0 <= first <= last + 1 - least}
        if len(found) > 1:
            raise InputError(f"{what} {part!r} can be read in several ways; use machine numbers")
        spans += [range(first, last + 1) for first, last in found]
        pending = "" if found else part + ","
    if pending:
        named = f" or by name ({', '.join(names[:12])})" if names else ""
        raise InputError(
            f"{what} {pending[:-1]!r} is not {'a machine or ' * (least == 1)}FIRST-LAST with FIRST before LAST; "
            f"give machines from 1 to {machines}{named}, or 'all'"
        )
    return spans


def spans_of(flags: np.ndarray) -> list[range]:
    """The ranges of neighbouring flags that are set."""
    edges = np.flatnonzero(np.diff(np.r_[0, flags, 0])).tolist()
    return list(map(range, edges[::2], edges[1::2]))


def text_of_spans(spans: list[range]) -> str:
    return ",".join(f"{span[0] + 1}" + f"-{span[-1] + 1}" * (len(span) > 1) for span in spans)
