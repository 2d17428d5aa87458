"""The many ways to write one call, and the mistakes that a program makes in them."""

from dataclasses import replace
from typing import Any

from .calls import Argument, Call
from .draft import Draft, Id, Source
from .functions import FUNCTIONS, OLD_KEYWORDS, WITHOUT_KEYWORDS
from .values import Maybe

CLIENT = "physicsClientId"
# A mistake in these could open a window, a socket or a video encoder.
_NEVER_MISTAKEN = {"connect", "startStateLogging"}
_ALL_BY_POSITION = 0.06  # the chance that a call gives its optional arguments too


def add_call(
    draft: Draft,
    function: str,
    given: dict[str, Any] | None = None,
    *,
    exact: bool = False,
    **fields: Any,
) -> None:
    """Draw the arguments that are not given. If `exact`, add no optional ones, and no mistake."""
    draft.given = values = dict(given or {})
    parameters = FUNCTIONS[function].parameters
    is_full = not exact and draft.chance(_ALL_BY_POSITION)
    for name, generate in parameters.items():
        chance = generate.chance if isinstance(generate, Maybe) else 1.0
        is_wanted = chance == 1.0 or (not exact and draft.chance(chance > 0 if is_full else chance))
        if name not in values and is_wanted:
            values[name] = generate(draft)
    world, through = draft.world, draft.world.through
    if function in WITHOUT_KEYWORDS or function == "connect":
        through = "p"
    elif through == "p" and (world.client != 0 or draft.chance(0.15)):
        values[CLIENT] = world.client
    values = {name: values[name] for name in (*parameters, CLIENT) if values.get(name) is not None}
    may_err = not exact and function not in _NEVER_MISTAKEN and draft.chance(draft.oddness / 2)
    mistake = draft.choice((_spoil_value, _spoil_value, _spoil_form)) if may_err else None
    if mistake is _spoil_value and values:
        _spoil_value(draft, values)
    arguments = _arguments(draft, function, values, is_full)
    if mistake is _spoil_form:
        _spoil_form(draft, arguments)
    draft.calls.append(Call(function, tuple(arguments), through=through, **fields))


def _arguments(
    draft: Draft, function: str, values: dict[str, Any], is_full: bool
) -> list[Argument]:
    order = [*FUNCTIONS[function].parameters, CLIENT]
    run = next((k for k, name in enumerate(order) if name not in values), len(order))
    if function in WITHOUT_KEYWORDS:
        run = len(values)
    elif not is_full and draft.chance(0.4):
        run = draft.randint(0, run)
    keywords = OLD_KEYWORDS.get(function, {}) if draft.chance(0.5) else {}
    uses_numpy = draft.chance(0.3)
    return [
        Argument(
            name,
            _with_numpy(draft, value) if uses_numpy and draft.chance(0.6) else plain(value),
            "" if k < run else keywords.get(name, name),
            plain(value),
        )
        for k, (name, value) in enumerate(values.items())
    ]


def plain(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(plain, value))}]"
    return value if isinstance(value, Source) else repr(value)


def _with_numpy(draft: Draft, value: Any) -> str:
    text = plain(value)
    if isinstance(value, list):
        forms = ["tuple({})"]
        if len({len(each) if isinstance(each, list) else -1 for each in value}) == 1:
            forms += ["np.array({})", "np.array({})", "list(np.array({}))"]
            forms += ["np.float32({})"] * all(isinstance(each, float) for each in value)
        return draft.choice(forms).format(text)
    if isinstance(value, float):
        return draft.choice(("np.float64({})", "np.float32({})", "np.array({})")).format(text)
    if isinstance(value, int | Id) or (text.startswith("p.") and "(" not in text):
        return draft.choice(("np.int64({})", "np.int32({})", "np.array({})")).format(text)
    return text


def _spoil_value(draft: Draft, values: dict[str, Any]) -> None:
    name = draft.choice(list(values))
    value, none = values[name], Source("None")
    if name == CLIENT:
        options: list[Any] = [-1, 7, 0.0, none]
    elif isinstance(value, list):
        options = [value[:-1], value + value[-1:], [], none, 1.0, Source(f"iter({plain(value)})")]
    elif isinstance(value, int | Id):
        options = [Source(f"float({plain(value)})"), none, [value], "1"]
    else:
        options = [none, [value], Source(f"np.array([{plain(value)}])")]
    values[name] = draft.choice(options)


def _spoil_form(draft: Draft, arguments: list[Argument]) -> None:
    """Leave an argument out, give one twice, or misspell a keyword."""
    way = draft.choice(("left out", "twice", "misspelt")) if arguments else "misspelt"
    if way == "left out":
        last = max(0, sum(not each.keyword for each in arguments) - 1)
        del arguments[draft.randrange(last, len(arguments))]
    elif way == "twice" and not arguments[0].keyword:
        arguments.append(replace(arguments[0], keyword=arguments[0].name))
    else:
        arguments.append(Argument("client", "0", "client"))
