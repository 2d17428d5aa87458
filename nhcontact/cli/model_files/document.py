"""A model's XML as pybullet reads it, with the line of each element."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

_IGNORED = re.compile(r"<!--.*?-->|<\?.*?\?>", re.S)


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def named(self, *tags: str) -> list["Element"]:
        return [child for child in self.children if child.tag in tags]

    def along(self, *path: str) -> list["Element"]:
        """Return the descendants at a path of tags."""
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.named(tag)]
        return found

    def walk(self) -> Iterator["Element"]:
        """Iterate without recursion, as a file may nest deeper than Python's limit."""
        stack = [self]
        while stack:
            yield (element := stack.pop())
            stack += reversed(element.children)


def root_tag(text: str) -> str | None:
    """Find the root's tag, even in a damaged file."""
    first = re.search(r"<([^\s<>/!?]+)", _IGNORED.sub("", text))
    return first[1] if first else None


def parse(data: bytes) -> Element:
    text = data.decode("utf-8-sig", errors="replace").partition("\0")[0]
    # pybullet ignores the declaration and what comments hold. Blank them, but keep the lines.
    text = _IGNORED.sub(lambda match: "\n" * match[0].count("\n"), text)
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    def add_text(text: str) -> None:
        stack[-1].text += text

    parser.StartElementHandler = start
    parser.CharacterDataHandler = add_text
    parser.EndElementHandler = lambda tag: stack.pop()
    # XML reads a tab or a line break in a value as a space, and pybullet does not.
    parser.Parse(re.sub(r"""=\s*("[^"<]*"|'[^'<]*')""", _escape_blanks, text), True)
    return stack[0].children[0]


def _escape_blanks(match: re.Match[str]) -> str:
    value = match[1].replace("\r", "").replace("\t", "&#9;").replace("\n", "&#10;")
    return "=" + value + "\n" * match[0].count("\n")
