"""What a header or a caption says: a role, a unit, and whether a time is for one piece."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from sched_gpu.instances.sheets.extract.words import Word, meanings_of, tokens, words_in
from sched_gpu.model.values.dates import SECONDS

# Of the meanings in one header, the first here is its role: "job due time" is a due date, and "machine time" a time.
ROLES = (
    "transfer_lot", "longest_wait", "efficiency", "capacity", "status", "measure", "count", "operator", "tool", "setup",
    "queue", "wait", "due", "release", "ready", "priority", "weight", "start", "end", "rate", "downtime", "shift",
    "total", "time", "quantity", "after", "before", "route", "note", "date", "sequence", "step", "operation", "machine",
    "family", "description", "task", "job", "product", "from", "to", "id", "name",
)  # fmt: skip
AMOUNTS = {"dozen": 12, "hundred": 100, "thousand": 1000}  # the meanings that count pieces
WEAK = {  # the meanings that give no role
    "alternative", "any", "coarse", "either", "filler", "from", "high", "highest", "level", "line", "low", "medium",
    "most", "no", "nothing", "period", "per", "result", "several", "sort", "to", "weekday", "yes", "for", *AMOUNTS,
}  # fmt: skip
HARMLESS = (
    "measure",
    "note",
    "description",
    "id",
    "name",
    "total",
    "job",
    "task",
    "product",
)  # Such columns bind nothing.
OF = ("de", "du", "da", "van")  # Between two words, these do not mean "from".
INITIALS = {"m": "machine", "o": "operation", "t": "time"}  # before a number
NO_UNIT_FIRST = ("min", "mn", "sec", "second", "std", "seg", "sek", "day", "tag", "dia")
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|（[^（）]*）")
CLOCK = re.compile(r"\b(?:(h+|std):m+(?:in)?(?::s+)?|(m+|min):s+(?:ec)?)\b", re.IGNORECASE)
THOUSANDS = re.compile(r"(?<=\d)(?:[,. '’\xa0\u202f]000(?!\d)|[kK]\b)")
MASS = re.compile(r"[(\[]\s*(t|m|l)\s*[)\]]", re.IGNORECASE)


class Heading(NamedTuple):
    role: str = ""
    meanings: frozenset[str] = frozenset()
    sure: bool = False  # whether all its words outside brackets are known
    unit: str | None = None
    pieces: int | None = None  # that a time is for; 0 for the whole order
    numbered: bool = False
    unread: tuple[str, ...] = ()  # the words and numbers that nothing accounts for, in brackets too
    subject: str = ""  # what is left without the words for roles and units: the Saw 2 of "Setup time Saw 2 (min)"

    @property
    def plain(self) -> str:
        """The role, where the text says nothing else."""
        return self.role if self.sure and not self.numbered else ""


@lru_cache(maxsize=8192)
def heading(text: str) -> Heading:
    clock, text = CLOCK.search(text), THOUSANDS.sub("000", CLOCK.sub(" ", text[:120]))
    outer = list(words_in(BRACKETS.sub(" ", text)))
    inner = [word for part in BRACKETS.findall(text) for word in words_in(part)]
    unit = _unit(outer, inner) or ("s" if clock and clock[2] else None)
    if not unit and [word.text for word in inner] == ["j"]:  # for "jours"
        unit, inner = "d", []
    if not unit and outer and outer[-1].meanings & {"wait", "setup"}:  # A phrase such as "Days to ship" has its unit.
        said = (meanings_of(word, stems=False) for word in tokens(text) if len(word) > 3 or word == "hrs")
        unit = min(frozenset().union(*said) & SECONDS.keys(), default=None)
    pieces, is_rate = _pieces(outer + inner)
    counted = {str(pieces)} if pieces else set()
    unread = tuple(
        word.text for word in outer + inner if not word.meanings and word.text.isalnum() and word.text not in counted
    )
    outer = _without_ratio(outer) if pieces is not None or is_rate else outer
    meanings = _meanings(outer) | {each for word in inner for each in word.meanings & {"measure", "rate"}}
    if MASS.search(text) and meanings & {"weight", "quantity"}:
        meanings.add("measure")
    if len(outer) == 1 and "stage" in meanings and not inner:
        meanings.discard("rate")
    if is_rate or "rate" in meanings:
        meanings = meanings - {"time", "quantity", "capacity", "product"} | {"rate"}
    elif (unit or clock or pieces and "quantity" not in meanings) and "date" not in meanings:
        meanings.add("time")
    elif not meanings - WEAK and any("piece" in word.meanings for word in inner):
        meanings.add("quantity")
    if "release" in meanings:
        meanings.discard("stage")
    if len(outer) == 1 and "sort" in meanings:
        meanings.add("family")
    if (
        len(outer) > 1 and outer[-1].text == "by" and not meanings & {"operator", "after"}
    ):  # as in "Customer wants it by"
        meanings.add("due")
    numbered = any(word.text.isdigit() for word in outer)
    sure = all(word.meanings or not word.text.isalpha() or numbered and word.text in INITIALS for word in outer)
    named = [word.text for word in outer if not word.meanings or word.meanings & {"stage", "rest"}]
    subject = " ".join(each for each in named if each not in ("/", "m", "setup"))
    role = _role(meanings, sure and len(outer) <= 2)
    return Heading(role, frozenset(meanings), sure and bool(role), unit, pieces, numbered, unread, subject)


def unit_named(text: str) -> str | None:
    """Of a cell that holds nothing else."""
    found = [word for word in words_in(text) if "per" not in word.meanings or word.text != "в"]
    found = [word for word in found if word.text != "in"]
    return _unit([], found) if len(found) == 1 else None


def _unit(outer: list[Word], inner: list[Word]) -> str | None:
    """A letter or an abbreviation that stands first is no unit: machine H, "Min wait", "Std time"."""
    late = [word for word in outer[1:] if len(word.text) > 1 or word is outer[-1] and _is_timely(outer[:-1])]
    first = [
        word
        for word in outer[:1]
        if len(word.text) > 2 and word.text not in NO_UNIT_FIRST or not word.text.isascii() or _stands_alone(outer)
    ]
    before_ratio = [word for word, following in pairwise(outer) if following.text == "/" and word is not outer[0]]
    for word in inner + late + first + before_ratio:
        if units := word.meanings & SECONDS.keys():
            if "time" not in word.meanings or word in inner or word is not outer[0]:
                return min(units)
    return None


def _is_timely(before: list[Word]) -> bool:
    timely = {"time", "piece_time", "due", "release", "ready", "setup", "wait", "start", "end", "piece"}
    return any(word.meanings & timely for word in before)


def _stands_alone(words: list[Word]) -> bool:
    """Or before a ratio, as in min/pc."""
    if len(words) == 1:
        return len(words[0].text) > 1
    return _is_per(words[1]) or len(words) == 2 and words[1].text in ("each", "apiece")


def _is_per(word: Word) -> bool:
    return word.text == "/" or "per" in word.meanings


def _is_for(word: Word, following: Word) -> bool:
    return "for" in word.meanings and _count(following) > 1


def _count(word: Word) -> int:
    """The number that a word such as 100 or dozen is, or 0."""
    if word.text.isdecimal() and len(word.text) < 8:
        return int(word.text)
    return next((count for meaning, count in AMOUNTS.items() if meaning in word.meanings), 0)


def _pieces(words: list[Word]) -> tuple[int | None, bool]:
    """How many pieces a time is for; and whether it is rather pieces for each unit of time."""
    for at in (at for at, word in enumerate(words[:-1]) if _is_per(word) or _is_for(word, words[at + 1])):
        count = _count(words[at + 1])
        following = words[at + 1 + bool(count) :]
        if following[1:] and following[0].meanings & {"machine", "operator"}:  # as in "Pieces per machine hour"
            following = following[1:]
        meanings = following[0].meanings if following else {"piece"}
        is_timed = any("time" in word.meanings for word in words[:at]) or words[at + 1].meanings & AMOUNTS.keys()
        if count > 1 and "measure" not in meanings and (is_timed or not meanings & SECONDS.keys()):  # "per 100 bottles"
            meanings = {"piece"}
        others = frozenset().union(*(word.meanings for word in words[:at] + following[1:]))
        timed = bool(others & {"time", "setup", "piece_time", *SECONDS})
        if not meanings and others & SECONDS.keys():  # as in s/panel
            return count or 1, False
        if "piece" in meanings and (timed or words[at].text != "/"):
            return count or 1, False
        if meanings & {"job", "operation"} and timed:
            return 0, False
        if meanings & SECONDS.keys() and others & {"piece", "quantity", "rate", "capacity"} and "time" not in others:
            return None, True
    meanings = frozenset().union(*(word.meanings for word in words))
    if meanings & {"time", "piece_time", *SECONDS}:
        for count, noun in ((_count(word), noun) for word, noun in pairwise(words)):
            if count > 9 and "piece" in noun.meanings and not any(map(_is_per, words)):  # "Time (100 pcs)"
                return count, False
    return (1 if "piece_time" in meanings and (len(words) < 4 or words[-1].text == "each" or "each" not in
        {word.text for word in words}) else None), False  # fmt: skip


def _without_ratio(words: list[Word]) -> list[Word]:
    at = next((at for at, word in enumerate(words) if _is_per(word) or _count(word) > 9), len(words))
    rest = [word for word in words[at + 1 :] if not _count(word) and not word.meanings & {"piece", "job"}]
    return words[:at] + rest


def _meanings(words: list[Word]) -> set[str]:
    meanings: set[str] = set()
    for at, word in enumerate(words):
        if len(word.text) == 1 and word.text.isascii() and word.text.isalpha() and word.text not in "jpn":
            if at + 1 < len(words) and words[at + 1].text.isdigit() and word.text in INITIALS:
                meanings.add(INITIALS[word.text])
        elif 0 < at < len(words) - 1 and word.text in OF:
            meanings.add("filler")
        elif at and word.meanings & {"filler", "from", "to"} and len(word.text) < 4:  # the "of" that is no order
            meanings |= word.meanings & {"filler", "from", "to"}
        else:
            meanings |= word.meanings
    return meanings


def _role(meanings: set[str], brief: bool) -> str:
    """Some pairs of meanings say more than either."""
    if "piece" in meanings and not meanings & {"product", "time", "id", "name"}:
        meanings.add("quantity")
    if "most" in meanings and meanings & {"wait", "queue"}:
        return "longest_wait"
    if {"quantity", "machine"} <= meanings and not meanings & {"time", "rate"}:
        return "count"
    if {"setup", "time"} <= meanings:
        meanings = meanings - {"tool"}
    if {"quantity", "release"} <= meanings and not meanings & {"time", "date"}:  # as in "Quantity released"
        meanings = meanings - {"release"}
    if {"total", "quantity"} <= meanings and "time" not in meanings:
        meanings = meanings - {"total"}
    if "weight" in meanings:
        meanings = meanings - {"priority"}
    if "date" in meanings:
        meanings = meanings - {"time"}
    if "family" in meanings and "machine" not in meanings:
        meanings = meanings - {"note", "operation", "setup"}
    if not brief:
        meanings = meanings - {"from", "to"}
    return next((role for role in ROLES if role in meanings), "")
