"""A lenient XML parser. Bullet takes files that a strict XML parser refuses."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement

_SKIPPED = re.compile(rb"<!--.*?-->|<!\[CDATA\[.*?]]>", re.S)
_TAG = re.compile(r"""<\s*(/?)([^\s<>/!?]+)((?:"[^"]*"|'[^']*'|[^<>"'])*)>([^<]*)""")
_ATTRIBUTE = re.compile(r"""([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_NUMBER = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@lru_cache(maxsize=32)  # Programs load the same few files for every episode.
def parse(text: bytes) -> Element:
    """The document, whose children are the file's top elements. Callers share it."""
    parents = [Element("document")]
    for closes, tag, inside, tail in _TAG.findall(_SKIPPED.sub(b"", text).decode(errors="replace")):
        if closes:
            del parents[max(len(parents) - 1, 1) :]
            continue
        attributes = {key: html.unescape(a or b) for key, a, b in _ATTRIBUTE.findall(inside)}
        element = SubElement(parents[-1], tag, attributes)
        if not inside.endswith("/"):
            element.text = tail
            parents.append(element)
    return parents[0]


def number(text: str) -> float:
    """Parse the longest prefix that is a number, as Bullet does."""
    start = _NUMBER.match(text)
    return float(start[0]) if start else 0.0
