"""Cuts a text into the words of vocabulary.toml, and finds those of qualifiers.toml in it."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

WIDE = "\u3040-\u30ff\u3400-\u9fff"  # the scripts that have no spaces
TOKEN = re.compile(rf"\d+|[{WIDE}]+|[^\W\d_{WIDE}]+|[#€$£¥%°/]")
HUMP = re.compile(r"(?<=[A-Za-zА-я][a-zа-я])(?=[A-ZА-Я])")
PLAIN = str.maketrans({"ł": "l", "ı": "i", "đ": "d", "ø": "o"})
PHRASE, PART = 4, 4  # the most words in a phrase, and the fewest letters in a part of a compound
ENDINGS = ("id", "nr", "no", "qty", "min", "art", "typ")  # that a compound may have nonetheless


class Word(NamedTuple):
    text: str
    meanings: frozenset[str] = frozenset()


class Lexicon(NamedTuple):
    whole: dict[str, frozenset[str]]
    stems: dict[str, frozenset[str]]
    months: dict[str, int]
    weekdays: list[list[list[str]]]  # for each language and each day from Monday, its names


def tokens(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", HUMP.sub(" ", text).replace("N°", "No").replace("n°", "no")).casefold()
    return TOKEN.findall("".join(each for each in plain if not unicodedata.combining(each)).translate(PLAIN))


@cache
def lexicon(name: str = "vocabulary") -> Lexicon:
    listed = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    months = {tokens(each)[0]: int(key) for key, own in listed.pop("months", {}).items() for each in own.split(",")}
    weekdays = [list(map(tokens, days.split(","))) for days in listed.pop("weekdays", {}).values()]
    found = Lexicon({}, {}, months, weekdays)
    for meaning, languages in listed.items():
        for entry in ",".join(languages.values()).split(","):
            table, key = found.stems if entry.endswith("*") else found.whole, "".join(tokens(entry))
            table[key] = table.get(key, frozenset()) | {meaning}
    return found


def meanings_of(key: str, stems: bool = True) -> frozenset[str]:
    whole, by_stem, *_ = lexicon()
    for spelling in (key, re.sub("(?<=[aou])e", "", key)) if len(key) > 4 else (key,):  # ue may stand for ü
        if found := whole.get(spelling):
            return found
        for end in range(len(spelling), 2, -1) if stems else ():
            if len(spelling) - end <= 6 and (found := by_stem.get(spelling[:end])):
                return found
    return frozenset()


@lru_cache(maxsize=8192)
def words_in(text: str) -> tuple[Word, ...]:
    """The longest phrases go first. Numbers and unknown words have no meanings."""
    parts, found, at = tokens(text[:120]), list[Word](), 0
    while at < len(parts):
        for end in range(min(at + PHRASE, len(parts)), at + 1, -1):
            key = "".join(parts[at:end])
            stemmed = len(parts[end - 1]) > 3 and not meanings_of(parts[at]) - {"filler"} or parts[at] == "work"
            if meanings := meanings_of(key, stems=stemmed and not meanings_of(parts[at]) & {"stage"}):
                found.append(Word(key, meanings))
                break
        else:
            found += _compound(parts[at])
            end = at + 1
        at = end
    return tuple(found)


@lru_cache(maxsize=8192)
def qualifiers_in(text: str) -> frozenset[str]:
    """The qualifiers of all the text's words and phrases, and of the parts of its compounds, as in Restmenge."""
    whole, stems, *_ = lexicon("qualifiers")
    parts, found = tokens(text[:120]), set[str]()
    for at, part in enumerate(parts):
        keys = ["".join(parts[at:end]) for end in range(at + 1, min(at + PHRASE, len(parts)) + 1)]
        if re.match(f"[{WIDE}]", part):
            keys += [part[start : start + size] for start in range(len(part)) for size in range(1, 6)]
        elif not meanings_of(part, stems=False):
            cuts = [(part[:cut], part[cut:]) for cut in range(3, len(part) - 2)]
            cuts += [(head[:-1], tail) for head, tail in cuts if head.endswith("s")]
            keys += [own for pair in cuts for own, other in (pair, pair[::-1]) if meanings_of(other, stems=False)]
        found.update(
            *(whole.get(key, ()) for key in keys), *(stems.get(part[:end], ()) for end in range(len(part) + 1))
        )
    return frozenset(found)


def _compound(token: str) -> list[Word]:
    """As in Auftragsnummer or 加工时间. Of a word that is not made of known ones, the last part may still tell."""
    if meanings := meanings_of(token, stems=False):
        return [Word(token, meanings)]
    wide = bool(re.match(f"[{WIDE}]", token))
    least = 1 if wide else PART
    best: dict[int, list[Word]] = {len(token): []}  # for the rest of the token from each place
    for start in range(len(token) - 1, -1, -1):
        for end in sorted(best, reverse=True):
            part = token[start:end]
            if len(part) < least and not (part in ENDINGS and end == len(token)) or not start and not best[end]:
                continue
            linked = not wide and end < len(token) and part[-1] in "sn" and len(part) > PART
            stems = not wide and len(part) > PART
            if meanings := meanings_of(part, stems) or meanings_of(part[:-1] * linked, stems):
                best[start] = [Word(part, meanings), *best[end]]
                break
        else:
            if wide:
                best[start] = [Word(token[start]), *best[start + 1]]
    if 0 in best:
        return best[0]
    if meanings := meanings_of(token):
        return [Word(token, meanings)]
    heads = (at for at in best if at >= PART or at > 2 and token[:at] in lexicon("qualifiers").whole)
    start = min((at for at in heads if len(token) - at >= PART), default=0)
    return [Word(token[:start]), *best[start]] if start else [Word(token)]
