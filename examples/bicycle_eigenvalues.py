"""The benchmark bicycle's eigenvalues against speed, and the speeds at which it balances itself."""

import argparse

import matplotlib.pyplot as plt
import numpy as np
import pybullet as p
from scipy.optimize import brentq

import nhcontact as nh


def main(gui: bool = False, out: str | None = None) -> tuple[float, float]:
    nh.install()
    p.connect(p.DIRECT)
    p.setGravity(0, 0, -9.81)
    bicycle = p.loadURDF(nh.urdf_path("bicycle"), (0, 0, 0.3), flags=p.URDF_USE_INERTIA_FROM_FILE)
    scene = nh.Scene()
    scene.add(
        nh.Disc(bicycle, "rear_wheel", radius=0.3, axis=(0, 1, 0)),
        nh.Disc(bicycle, "front_wheel", radius=0.35, axis=(0, 1, 0)),
    )
    system = scene.system()
    p.disconnect()
    nh.uninstall()

    def eigenvalues(speed: float) -> np.ndarray:
        """The least stable first. The zero that belongs to a change of speed is left out."""
        straight = nh.steady_motion(system, hold={"forward_speed": speed, "lean": 0, "steer": 0})
        found = nh.linearize(straight).eigenvalues
        return np.delete(found, np.abs(found).argmin())

    weave, capsize = (brentq(lambda v: eigenvalues(v)[0].real, *ends) for ends in ((3, 5), (5, 7)))
    print(f"The bicycle balances itself from {weave:.8f} to {capsize:.8f} m/s.")

    speeds = np.linspace(0, 10, 81)
    table = np.array([eigenvalues(speed) for speed in speeds])
    if not gui:
        plt.switch_backend("agg")
    figure, axes = plt.subplots()
    axes.axvspan(weave, capsize, color="0.9", label="self-stable")
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.plot(speeds.repeat(4), table.real.ravel(), ".", label="real parts")
    axes.plot(speeds, table.imag.max(axis=1), "--", label="weave frequency")
    axes.set(xlabel="speed (m/s)", ylabel="eigenvalue (1/s)", xlim=(0, 10), ylim=(-10, 10))
    axes.legend()
    if out:
        figure.savefig(out)
    if gui:
        plt.show()
    plt.close(figure)
    return weave, capsize


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gui", action="store_true", help="show the plot in a window")
    parser.add_argument("--out", metavar="FILE", help="save the plot, as a .png, .svg or .pdf")
    main(**vars(parser.parse_args()))
