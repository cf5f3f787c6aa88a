"""MkDocs hooks that make a site of pages which are written to be read as plain files in the repository.

The README becomes the front page. Any other file outside docs/ to which a page links is copied into the site, so that
the strict build checks that link too. In api.md, each item of a list becomes that name's docstring.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+")
RENAMED = {"README.md": "index.md", "docs/README.md": "contents.md"}


def in_the_site(path: str) -> str:
    """The place of a file that has this path in the repository."""
    return RENAMED.get(path) or (path.removeprefix("docs/") if path.startswith("docs/") else f"repository/{path}")


def in_the_repository(place: str) -> str:
    renamed = {own: path for path, own in RENAMED.items()}
    return renamed.get(place) or (
        place.removeprefix("repository/") if place.startswith("repository/") else f"docs/{place}"
    )


def target_of(link: str, page: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.remove(files.src_uris["README.md"])
    waiting = [*RENAMED, *(f"docs/{each.src_uri}" for each in files.documentation_pages())]
    seen = set(waiting)
    for path in waiting:
        if in_the_site(path) not in files.src_uris:
            files.append(File.generated(config, in_the_site(path), abs_src_path=str(ROOT / path)))
        for link in LINK.findall((ROOT / path).read_text(encoding="utf-8")) if path.endswith(".md") else ():
            if (target := target_of(link, path)) not in seen and (ROOT / target).is_file():
                seen.add(target)
                waiting.append(target)


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    place = page.file.src_uri

    def relinked(link: re.Match[str]) -> str:
        return posixpath.relpath(
            in_the_site(target_of(link[0], in_the_repository(place))), posixpath.dirname(place) or "."
        )

    if place == "api.md":
        markdown = re.sub(r"^- `(\w+)` .*", r"::: sched_gpu.\1\n", markdown, flags=re.MULTILINE)
    return LINK.sub(relinked, markdown)
