"""Write hills.png beside this file: `python docs/images/make_hills.py`.

It is a moment of `nhcontact demo hills`, with the tracks of the exact rover's wheels.
"""

from pathlib import Path

import numpy as np
import pybullet as p

from nhcontact.cli.demos.demo_run import TIME_STEP, DemoRun, connected
from nhcontact.cli.demos.film import shoot, write

SECONDS = 4.2


def main() -> None:
    with connected(p.DIRECT) as bullet:
        performance, points = DemoRun(bullet, "hills"), []
        while performance.time < SECONDS:
            performance.advance(TIME_STEP)
            points.append([contact.point for contact in performance.scene.contacts[:2]])
        tracks = list(np.swapaxes(points, 0, 1))
        picture = shoot(bullet, (3.6, 0, 0.35), 6.5, 50, -20, tracks)
    write(picture, "yellow: with nhcontact      red: stock pybullet", (picture.width // 2, 18), 15)
    picture.save(Path(__file__).with_name("hills.png"), optimize=True)


if __name__ == "__main__":
    main()
