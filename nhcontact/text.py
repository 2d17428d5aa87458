"""Makes a user's text safe to show in a terminal."""

import re

# Control characters, characters that break or reorder a line, and unencodable ones.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_LONGEST_QUOTE = 300


def printable(text: object) -> str:
    """One line, with control characters spelled as in a Python string. Letters stay as they are."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], str(text))


def quoted(value: object) -> str:
    """A repr that is fit for a message, however large the value."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to spell out an integer of thousands of digits.
        return "a value with thousands of digits"
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE // 4]}..."


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
