"""Draw an animation as SVG that plays by itself (SMIL), with one frame for each sample shown."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from ..sketches import Animation, Part

_WIDTH, _HEIGHT = 1200, 800  # fine enough for whole numbers as coordinates
_FRAMES_A_SECOND = 30
_HOLD = 1.0  # seconds for which the last frame stays


@dataclass(frozen=True)
class Film:
    """Two panels of inline SVG that repeat every `seconds`, and show the end of the run last."""

    caption: str
    panels: dict[str, Markup]  # by source
    seconds: float
    simulated: float
    speed: float
    grid: float


def draw_animation(animation: Animation) -> Film:
    """Both panels have the same frames, scale and direction of view."""
    interval = animation.time[1] - animation.time[0]
    stride = max(1, round(animation.speed / (_FRAMES_A_SECOND * interval)))
    frames = np.arange(0, len(animation.time), stride)
    starts = animation.time[frames] / animation.speed
    seconds = float(starts[-1]) + _HOLD
    keys = ";".join(f"{start / seconds:.4f}" for start in starts)
    timing = f'dur="{seconds:.3f}s" keyTimes="{keys}" calcMode="discrete" repeatCount="indefinite"'
    panels = {
        source: _panel(animation, poses, frames, source, timing)
        for source, poses in (("nhcontact", animation.ours), ("stock", animation.theirs))
    }
    simulated = float(animation.time[frames[-1]])
    return Film(animation.caption, panels, seconds, simulated, animation.speed, animation.grid)


def _panel(
    animation: Animation, samples: np.ndarray, frames: np.ndarray, source: str, timing: str
) -> Markup:
    poses = samples[frames]

    def pixels(points: np.ndarray) -> np.ndarray:
        flat = animation.view.project(points) * (1, -1) * _WIDTH / animation.width
        return np.rint(np.nan_to_num(flat, posinf=0, neginf=0)).astype(int)

    def changing(name: str, values: list[str]) -> str:
        return f'<animate attributeName="{name}" values="{";".join(values)}" {timing}/>'

    def moving(kind: str, parts: list[Part], scale: tuple[int, int, int] = (1, 1, 1)) -> str:
        placed = [(pixels(part.placed(poses) * scale), part) for part in parts]
        shapes = [
            "".join(_path(xy[i], part.curved, part.stroke == "body") for xy, part in placed)
            for i in range(len(poses))
        ]
        return f'<path class="{kind}" d="{shapes[0]}">{changing("d", shapes)}</path>'

    traced = Part([animation.traced])
    track = traced.placed(samples)[:, 0]
    line = pixels(track)
    drawn = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    whole = pixels(traced.placed(animation.ours)[:, 0])
    middle = (whole.min(axis=0) + whole.max(axis=0)) // 2
    if animation.follows:
        first = np.vstack([part.placed(poses[0]) for part in animation.parts])
        lead = (first.min(axis=0) + first.max(axis=0)) / 2 - poses[0, 0, :, 3] * (1, 1, 0)
        middle = pixels(poses[:, 0, :, 3] * (1, 1, 0) + lead)
    shifts = [f"{x} {y}" for x, y in np.array([_WIDTH, _HEIGHT]) // 2 - np.atleast_2d(middle)]

    layers = [f'<path class="floor" d="{"".join(map(_path, pixels(_floor(animation, track))))}"/>']
    if animation.view.pitch < 90:
        outlines = [part for part in animation.parts if part.stroke == "body"]
        layers.append(moving("shadow", outlines, (1, 1, 0)))
    if animation.reference is not None:
        layers.append(f'<path class="known" d="{_path(pixels(animation.reference))}"/>')
    dashes = changing("stroke-dasharray", [f"{length:.0f} 1e6" for length in drawn[frames]])
    layers.append(f'<path class="track" d="{_path(line)}">{dashes}</path>')
    layers += [moving("body", [part]) for part in animation.parts if part.stroke == "body"]
    layers.append(moving("bar", [part for part in animation.parts if part.stroke == "bar"]))
    if animation.follows:
        layers.append(
            '<animateTransform attributeName="transform" type="translate" '
            f'values="{";".join(shifts)}" {timing}/>'
        )
    return Markup(
        f'<svg class="{source}" viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">'
        f'<g transform="translate({shifts[0]})">{"".join(layers)}</g></svg>'
    )


def _floor(animation: Animation, track: np.ndarray) -> np.ndarray:
    """The ends of the grid's lines, which reach beyond every view of the track."""
    reach, grid = 2 * animation.width, animation.grid
    near = np.clip(np.nan_to_num(track[:, :2]), -100 * grid, 100 * grid)
    (left, front), (right, back) = near.min(axis=0) - reach, near.max(axis=0) + reach
    xs, ys = (grid * np.arange(a // grid, b / grid) for a, b in ((left, right), (front, back)))
    across = [[(x, front, 0), (x, back, 0)] for x in xs]
    return np.array(across + [[(left, y, 0), (right, y, 0)] for y in ys])


def _path(pixels: np.ndarray, curved: bool = False, closed: bool = False) -> str:
    start, *rest = (f"{x} {y}" for x, y in pixels.tolist())
    return f"M{start}{'C' if curved else 'L'}{' '.join(rest)}{'Z' if closed else ''}"
