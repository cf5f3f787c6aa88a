"""Finds installed fonts for the letters that matplotlib's own lacks."""

from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL = "DejaVu Sans"
FANCY = ("bold", "italic", "oblique", "light", "thin", "black", "serif", "mono", "condensed")


def fonts_for(text: str) -> list[str]:
    usual = font_manager.get_font(font_manager.findfont(USUAL))
    lacking = frozenset(ord(each) for each in set(text) if each.isprintable() and not usual.get_char_index(ord(each)))
    return [USUAL, *_having(lacking)]


@lru_cache(maxsize=16)
def _having(letters: frozenset[int]) -> list[str]:
    found = []
    for path in _installed() if letters else ():
        with suppress(RuntimeError, OSError, NotImplementedError):  # a damaged font, or one of bitmaps
            font = FT2Font(path)
            if font.scalable and (own := {each for each in letters if font.get_char_index(each)}):
                font_manager.fontManager.addfont(path)  # matplotlib's list may be older than the font
                found.append(font.family_name)
                if not (letters := letters - own):
                    break
    return found


@cache
def _installed() -> list[str]:
    """The installed fonts, with the plain ones first.

    The last-resort font is left out, as it has only a box for each letter.
    """
    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=lambda path: (sum(word in Path(path).name.lower() for word in FANCY), path))
