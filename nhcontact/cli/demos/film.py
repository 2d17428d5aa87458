"""Films a demo without a screen."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np
import pybullet as p
from matplotlib.font_manager import findfont
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont
from pybullet_utils.bullet_client import BulletClient

from nhcontact_validation.camera import photograph

from ...analysis.progress import Progress
from ...analysis.rollouts.paths import replacing
from ...errors import InputError
from ...text import printable
from .demo_run import DemoRun, connected
from .scenes import DEMOS

FRAME = 1 / 20  # A whole number of steps, and of the hundredths that a GIF counts in.
INK, TRACK = (40, 46, 56), (0, 140, 100)

_LONGEST = 60  # seconds; all frames are held in memory


def record(name: str, path: Path, seconds: float | None) -> None:
    if seconds and seconds > _LONGEST:
        raise InputError(f"A GIF may last up to {_LONGEST} s, not {seconds:g}. Lower --seconds.")
    with replacing(path) as file, connected(p.DIRECT) as bullet:
        run = DemoRun(bullet, name)
        count = max(1, round((seconds or run.demo.seconds) / FRAME))
        frames = []
        with Progress(f"Filming the {name}", count, None) as progress:
            for frame in _frames(bullet, run, count):
                write(frame, DEMOS[name].__doc__ or name, (frame.width // 2, 18), 13)
                frames.append(frame)
                progress.show(len(frames))
        save_gif(frames, file)
    print(f"Wrote {printable(path)}: {count * FRAME:g} s of the {name}.")


def _frames(bullet: BulletClient, run: DemoRun, count: int) -> Iterator[Image.Image]:
    demo, contacts = run.demo, run.scene.contacts
    tracks: list[list[np.ndarray]] = [[] for _ in contacts]
    for _ in range(count):
        for _ in range(3):
            run.advance(FRAME / 3)
            for track, contact in zip(tracks, contacts, strict=True):
                track.append(contact.point * (np.nan if contact.state == "airborne" else 1))
        # The floor fades with distance, and a track beyond it would seem to float.
        far = np.linalg.norm(np.subtract(tracks, run.target), axis=2) > 1.5 * demo.distance
        near = np.where(far[..., None], np.nan, tracks)
        yield shoot(bullet, run.target, demo.distance, demo.yaw, demo.pitch, list(near))


def shoot(
    bullet: BulletClient,
    target: ArrayLike,
    distance: float,
    yaw: float,
    pitch: float,
    tracks: Sequence[ArrayLike],
    colour: tuple[int, int, int] = TRACK,
) -> Image.Image:
    """Return a picture of the world, with paths drawn into it. NaN breaks a path."""
    view = p.computeViewMatrixFromYawPitchRoll(target, distance, yaw, pitch, 0, 2)
    picture = photograph(bullet, view, distance, "", 0.0, tracks, {})
    image = Image.fromarray(picture.image)
    pen = ImageDraw.Draw(image)
    for trail in picture.trails:
        shown = np.abs(trail).max(axis=1) < 2 * image.width
        for piece in np.ma.clump_unmasked(np.ma.masked_array(shown, ~shown)):
            pen.line(trail[piece].ravel().tolist(), colour, width=3)
    return image.reduce(2)  # smooths the edges


def write(image: Image.Image, text: str, middle: tuple[int, int], size: int) -> None:
    font = ImageFont.truetype(findfont("DejaVu Sans"), size)
    ImageDraw.Draw(image).text(middle, text, INK, font, anchor="mm")


def save_gif(frames: Sequence[Image.Image], file: IO[bytes]) -> None:
    """With one palette and no dithering, what stands still is stored only once."""
    sample = Image.fromarray(np.vstack([np.array(f) for f in frames[:: 1 + len(frames) // 8]]))
    # One method finds the rare colours of the bodies, and the other the faint greys of the floor.
    rare = sample.quantize(96, Image.Quantize.MAXCOVERAGE).getpalette() or []
    common = sample.quantize(24, Image.Quantize.MEDIANCUT).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette(rare[: 3 * 96] + common[: 3 * 24])
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(file, "GIF", save_all=True, append_images=rest, duration=1000 * FRAME, loop=0)
