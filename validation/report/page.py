"""Fill the report's template."""

import base64
import hashlib
import math
import re
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ..lab import DEFAULT_DT, Check
from ..results import Results
from .colours import COLOURS
from .figures import draw_equation
from .lesson import program, skate_sketch

_BAR_DECADES = 6
_CODE_WIDTH = 100
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def render_page(results: Results) -> str:
    """Return the report as one HTML file that needs no network. All text is escaped."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        prose=_prose,
        figure=_figure,
        bar_length=_bar_length,
        tightest=_tightest,
        code=_code,
        assignments=_assignments,
    )
    environment.globals.update(typeset=draw_equation, bar_decades=_BAR_DECADES)
    script = Path(__file__).with_name("player.js").read_text(encoding="utf-8")
    return environment.get_template("page.html").render(
        results=results,
        default_dt=DEFAULT_DT,
        colours=COLOURS,
        skate=skate_sketch(),
        program=program(),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _code(text: str) -> Markup:
    """Pick out nhcontact's own names."""
    return Markup(re.sub(r"\bnh\.\w+", r'<b class="nhcontact">\g<0></b>', str(escape(text))))


def _assignments(values: dict[str, str]) -> str:
    """Lines of comment, each with as many whole values as fit."""
    lines: list[str] = []
    for name, value in values.items():
        if lines and len(joined := f"{lines[-1]}, {name} = {value}") <= _CODE_WIDTH:
            lines[-1] = joined
        else:
            lines.append(f"# {name} = {value}")
    return "\n".join(lines)


def _prose(text: str) -> str:
    """Set minus signs and powers of ten, and keep a line from breaking inside "m = 1 kg"."""
    text = re.sub(r"(?<![\w.])(\d)e-0?(\d+)\b", _power_of_ten, text)
    text = re.sub(r"(?<![^\s(])-(?=[\d ])", "\N{MINUS SIGN}", text)
    return re.sub(r" (?==)|(?<==) |(?<=\d) (?=(k?g|m?m|m?s|rad|N|J|Hz)\b|%)", "\N{NBSP}", text)


def _power_of_ten(number: re.Match[str]) -> str:
    factor = "" if number[1] == "1" else f"{number[1]}\N{MULTIPLICATION SIGN}"
    return f"{factor}10⁻{number[2].translate(_SUPERSCRIPTS)}"


def _figure(value: float | None) -> str:
    """Two significant digits, with a power of ten where that is easier to read."""
    if value is None:
        return ""
    if not math.isfinite(value) or value == 0 or 0.01 <= value < 99.5:
        return f"{value:.2g}"
    digits, exponent = f"{value:.1e}".split("e")
    power = str(int(exponent)).replace("-", "\N{MINUS SIGN}")
    return Markup("{}&thinsp;&times;&thinsp;10<sup>{}</sup>").format(
        digits.removesuffix(".0"), power
    )


def _share_of_tolerance(check: Check) -> float:
    if not check.passed:
        return math.inf
    return check.error / check.tolerance if check.error and check.tolerance else 0.0


def _bar_length(check: Check) -> int:
    """Per cent of a logarithmic bar that is full at the tolerance."""
    share = _share_of_tolerance(check)
    decades_spare = -math.log10(share) if share else math.inf
    return round(min(100, max(3, 100 * (1 - decades_spare / _BAR_DECADES))))


def _tightest(checks: list[Check]) -> Check | None:
    """The first failed check, or else the one nearest its tolerance."""
    return max(checks, key=_share_of_tolerance, default=None)
