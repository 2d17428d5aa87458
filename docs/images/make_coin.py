"""Write coin.gif beside this file: `python docs/images/make_coin.py`.

The same coin starts on the same steady circle in stock pybullet and in nhcontact. Stock pybullet
has the validation cases' settings: no damping, no velocity clamp, friction 1, 200 solver
iterations, and a true cylinder with no collision margin. The coin is R/12 thick, which stayed up
longest of six thicknesses from R/3000 to R/12.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

import nhcontact as nh
from nhcontact.cli.demos.film import FRAME, TRACK, save_gif, shoot, write
from nhcontact_validation.bodies import GOLD, Link, Shape
from nhcontact_validation.lab import Lab, Settings
from nhcontact_validation.references.headline.disc import circling
from nhcontact_validation.world import BulletWorld

RADIUS, CIRCLE = 0.025, 0.125
MOTION = circling(RADIUS, np.radians(20), CIRCLE)
SECONDS = 4 * 2 * np.pi / MOTION.yaw_rate  # whole laps, so that the loop has no jump
CAMERA = {"distance": 0.62, "yaw": 0, "pitch": -33}
PANEL = (60, 20, 480, 330)  # the part of a picture that is kept
ASTRAY = (225, 90, 60)


def add_coin(world: BulletWorld) -> int:
    shape = Shape("cylinder", (RADIUS, RADIUS / 12), colour=GOLD, solid=True)
    link = Link("coin", 1.0, RADIUS**2 * np.array([0.25, 0.25, 0.5]), [shape])
    coin = world.build(link, position=MOTION.position, orientation=MOTION.orientation)
    world.bullet.changeDynamics(coin, -1, collisionMargin=0)
    world.launch(coin, MOTION.velocity, MOTION.angular_velocity)
    return coin


def lowest_point(world: BulletWorld, coin: int) -> np.ndarray:
    axle = world.rotation(coin)[:, 2]
    down = axle[2] * axle - (0, 0, 1)
    return (world.position(coin) + RADIUS * down / np.linalg.norm(down)) * (1, 1, 0)


def panels(
    world: BulletWorld, coin: int, title: str, colour: tuple[int, int, int]
) -> Iterator[Image.Image]:
    track = [lowest_point(world, coin)]
    for frame in range(round(SECONDS / FRAME)):
        panel = shoot(world.bullet, (0, CIRCLE, 0), tracks=[track], colour=colour, **CAMERA)
        panel = panel.crop(PANEL)
        lean = np.degrees(np.arcsin(abs(world.rotation(coin)[2, 2])))
        write(panel, title, (panel.width // 2, 22), 20)
        reading = f"{frame * FRAME:.1f} s     lean {lean:.1f}°"
        write(panel, reading, (panel.width // 2, panel.height - 16), 14)
        yield panel
        track.extend(world.record(FRAME, point=lambda: lowest_point(world, coin)).point[1:])


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    both = Image.new("RGB", (2 * left.width + 6, left.height), "white")
    both.paste(left)
    both.paste(right, (both.width - right.width, 0))
    return both


def main() -> None:
    lab = Lab(Settings())
    with lab.stock_world(friction=1.0) as stock, lab.world() as exact:
        stock.bullet.changeVisualShape(stock.floor, -1, rgbaColor=(0, 0, 0, 0))  # It is painted in.
        rim = exact.scene.add(nh.Disc(add_coin(exact), radius=RADIUS, axis=(0, 0, 1)))
        left = panels(stock, add_coin(stock), "stock pybullet", ASTRAY)
        right = panels(exact, rim.body, "with nhcontact", TRACK)
        frames = list(map(side_by_side, left, right))
    with Path(__file__).with_name("coin.gif").open("wb") as file:
        save_gif(frames, file)


if __name__ == "__main__":
    main()
