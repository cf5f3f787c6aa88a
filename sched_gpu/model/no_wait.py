"""No-wait constraints as links: `links[k]` forbids waiting between machines k and k + 1."""

import hashlib
import re
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from sched_gpu.model.errors import InputError
from sched_gpu.model.names import Names

FAMILIES = range(1, 8)


def links_from(no_wait: Any, machines: int, names: Names) -> np.ndarray:
    """Links from True, the command line's text, one boolean per link, or groups of machines counted from 0."""
    links = np.zeros(machines - 1, bool)
    if no_wait is None or isinstance(no_wait, bool | np.bool_):
        return links | bool(no_wait)
    if isinstance(no_wait, str):
        no_wait = parse_groups(no_wait, machines, names)
    if not isinstance(no_wait, Iterable):
        raise InputError("no_wait takes True, 'all' or groups of machines, such as [[0, 1, 2], [4, 5]]")
    groups = list(no_wait)
    if groups and all(isinstance(flag, bool | np.bool_) for flag in groups):
        if len(groups) != machines - 1:
            raise InputError(f"no_wait has {len(groups)} flags, but {machines} machines have {machines - 1} links")
        return np.array(groups, bool)
    for group in groups:
        members = list(group) if isinstance(group, Iterable) else []
        if len(members) < 2 or not all(isinstance(k, Integral) and 0 <= int(k) < machines for k in members):
            raise InputError(f"no_wait group {group!r} must list two or more machines from 0 to {machines - 1}")
        if members != list(range(members[0], members[-1] + 1)):
            raise InputError(f"no_wait group {group!r} must list consecutive machines, such as range(3, 8)")
        links[members[0] : members[-1]] = True
    return links


def parse_groups(text: str, machines: int, names: Names) -> list[range]:
    """Groups from `all` or `1-3,5-8`, where a name may stand for a number and may itself hold dashes and commas."""
    if text.strip().lower() == "all":
        return [range(machines)] if machines > 1 else []
    known = {str(k + 1): k for k in range(machines)}
    known |= {name.casefold(): k for k, name in enumerate(names or ())}
    known |= {name: k for k, name in enumerate(names or ())}
    groups, pending = [], ""
    for piece in text.split(","):
        part = pending + piece
        cuts = [(part[: dash.start()].strip(), part[dash.end() :].strip()) for dash in re.finditer("[-–]", part)]
        ends = [[known.get(end, known.get(end.casefold(), -1)) for end in cut] for cut in cuts]
        found = {(first, last) for first, last in ends if 0 <= first < last}
        if len(found) > 1:
            raise InputError(f"no-wait group {part!r} can be read in several ways; use machine numbers")
        groups += [range(first, last + 1) for first, last in found]
        pending = "" if found else part + ","
    if pending:
        named = f" or by name ({', '.join(names[:12])})" if names else ""
        raise InputError(
            f"no-wait group {pending[:-1]!r} is not FIRST-LAST with FIRST before LAST; "
            f"give machines from 1 to {machines}{named}, or 'all'"
        )
    return groups


def groups_of(links: np.ndarray) -> list[range]:
    edges = np.flatnonzero(np.diff(np.r_[0, links, 0])).tolist()
    return [range(first, last + 1) for first, last in zip(edges[::2], edges[1::2])]


def family_links(family: int, ticks: np.ndarray) -> np.ndarray:
    """The links of one of the seven families. Stored results depend on these: they may never change."""
    if family not in FAMILIES:
        raise InputError(f"there is no family {family}; the families are 1 to 7")
    machines = ticks.shape[1]
    link = np.arange(machines - 1)
    if family in (4, 5, 6):
        digest = hashlib.sha256(ticks.astype("<i8").tobytes()).digest()
        drawn = sorted(link.tolist(), key=lambda k: hashlib.sha256(digest + f"{family}:{k}".encode()).digest())
        return np.isin(link, drawn[: -(-(family - 3) * link.size // 4)])
    return {1: link < (machines - 1) // 2, 2: link >= machines // 2, 3: link % 2 == 0, 7: link >= 0}[family]
