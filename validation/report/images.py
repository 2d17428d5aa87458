"""A matplotlib figure as an image that a page can embed."""

import base64
import io
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Drawing:
    """An image as a data URI, with its text."""

    uri: str
    title: str
    caption: str = ""


def svg_uri(figure: Figure, **options: Any) -> str:
    """Glyphs are stored as outlines, so the image needs no font."""
    data = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(data, format="svg", metadata=metadata, **options)
    text = " ".join(data.getvalue()[data.getvalue().index("<svg") :].split())
    # A hundredth of a point is enough in a path, and halves its size.
    text = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(?<=\.\d\d)\d+", "", path[0]), text)
    text = re.sub(r"<!--.*?-->", "", text).replace("> <", "><").replace('"', "'")
    return "data:image/svg+xml," + quote(text, safe=" =:/;,()'<>")


def jpeg_uri(figure: Figure) -> str:
    """At the figure's own resolution."""
    data = io.BytesIO()
    figure.savefig(data, format="jpeg", dpi="figure", pil_kwargs={"quality": 85})
    return f"data:image/jpeg;base64,{base64.b64encode(data.getvalue()).decode()}"
