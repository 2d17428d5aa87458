"""MkDocs hooks, so that the pages can be written for a reader of the repository.

The README becomes the first page, each file or folder outside docs/ that a page links to gets a
page that shows it, each `nh.Name` links to its reference, and the command's reference comes from
its parser.
"""

import argparse
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files, InclusionLevel
from pygments.formatters import HtmlFormatter

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
README = ROOT / "README.md"
COMMAND = "reference/command.md"

# Code comes first, so that what looks like a link in it is passed over.
LINK = re.compile(r"(?s:```.*?```)|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)#\s]+)")
# Links, headings and blocks of code come first, so that names in them are passed over.
NAME = re.compile(
    r"<(a|autoref|h[1-6]|pre)\b.*?</\1>|<code>nh\.(?P<name>[\w.]+)(?:\([^<]*)?</code>", re.S
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    shown: set[Path] = set()

    def add(uri: str, text: str, inclusion: InclusionLevel = InclusionLevel.INCLUDED) -> None:
        files.append(File.generated(config, uri, content=text, inclusion=inclusion))

    def place(path: Path) -> str:
        """Return where a path of the repository is in the site, and put it there if need be."""
        if path == README:
            return "index.md"
        if path.is_relative_to(DOCS) and path.is_dir() and (path / "index.md").exists():
            return place(path / "index.md")
        if path.is_relative_to(DOCS) and path.suffix != ".py" and not path.is_dir():
            return path.relative_to(DOCS).as_posix()
        if not (path.is_relative_to(ROOT) and path.exists()):
            raise PluginError(f"A page links to {path}, which is not in the repository.")
        uri = f"source/{path.relative_to(ROOT).as_posix().replace('.', '_')}.md"
        if path not in shown:
            shown.add(path)
            text = relink(listing(path), path, uri, place) if path.is_dir() else source(path)
            title = f"# {path.relative_to(ROOT).as_posix()}\n\n"
            add(uri, title + text, InclusionLevel.NOT_IN_NAV)
        return uri

    for file in files.documentation_pages():
        file.content_string = relink(
            file.content_string, (DOCS / file.src_uri).parent, file.src_uri, place
        )
    add("index.md", relink(README.read_text(encoding="utf-8"), ROOT, "index.md", place))
    add("highlight.css", HtmlFormatter().get_style_defs(".highlight"))
    if command := files.get_file_from_path(COMMAND):
        command.content_string += "".join(command_sections())
    return files


def on_page_content(html: str, **_: object) -> str:
    """The plugin autorefs resolves these tags, and warns of a name that the reference lacks."""

    def replace(match: re.Match[str]) -> str:
        if not match["name"]:
            return match[0]
        return f'<autoref identifier="nhcontact.{match["name"]}">{match[0]}</autoref>'

    return NAME.sub(replace, html)


def relink(text: str, folder: Path, uri: str, place: Callable[[Path], str]) -> str:
    """Turn links that count from `folder` into links from the site's page `uri`."""

    def replace(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = place((folder / match["path"]).resolve())
        return "](" + Path(os.path.relpath(target, Path(uri).parent)).as_posix()

    return LINK.sub(replace, text)


def listing(folder: Path) -> str:
    return "".join(f"- [`{x.name}`]({x.name})\n" for x in sorted(folder.glob("[!_]*.py")))


def source(path: Path) -> str:
    language = "python" if path.suffix == ".py" else "text"
    return f"``````{language}\n{path.read_text(encoding='utf-8')}\n``````\n"


def command_sections() -> Iterator[str]:
    from nhcontact.cli import make_parser

    parser = make_parser()
    (group,) = (x for x in parser._actions if isinstance(x, argparse._SubParsersAction))
    for each in (parser, *group.choices.values()):
        formatter = each.formatter_class
        each.formatter_class = lambda prog, formatter=formatter: formatter(prog, width=88)
        each.color = False  # Python 3.14 colours its help.
        yield f"\n## `{each.prog}`\n\n```text\n{each.format_help()}```\n"
