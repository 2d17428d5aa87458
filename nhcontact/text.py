"""Keeps a user's text as text, where it is shown."""

import re

# What a terminal obeys, what breaks or reorders a line, and what cannot be encoded.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """One line, with control characters spelled as in a Python string. Letters stay as they are."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
