"""Runs a scenario in one engine, and keeps what pybullet's own calls show of it."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
import pybullet as p

import nhcontact as nh

from .driver import Driver
from .grounds import Block, Ground
from .scenario import PERIOD, Scenario
from .world import Link, Pin, World

STOCK, INSTALLED, SCENE = ENGINES = ("stock", "install", "scene")
# What each of a scene's `solver_counts` costs, in Newton's iterations. RK4 has four stages.
_WORK = {"newton_iterations": 1, "exact_substeps": 4, "convex_steps": 2, "impacts": 2}


@dataclass(frozen=True)
class Trace:
    """Arrays are by time, then by link. States include the start, and commands are by step."""

    scenario: Scenario
    ground: Ground
    blocks: list[Block]
    links: list[Link]
    pins: list[Pin]
    states: np.ndarray  # as World.read_links
    joints: np.ndarray  # as World.read_joints
    limits: np.ndarray
    torques: np.ndarray
    work: np.ndarray  # of our solver, in each step
    complaint: str  # an error or a warning

    @property
    def dearest_step(self) -> float:
        """A step that is longer than pybullet's default may do that much more."""
        return float(self.work.max(initial=0)) * min(self.scenario.rate / 240, 1)


def run(scenario: Scenario, engine: str, finer: int = 1) -> Trace:
    """Take `finer` of pybullet's steps for each of the scenario's.

    An error ends the trace, and so does a body that nears the end of the ground.
    """
    with _connection(engine), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", nh.NhcontactWarning)
        p.setTimeStep(1 / (scenario.rate * finer))
        world = World(scenario)
        driver, complaints = Driver(scenario, world, finer), []
        states, joints, limits, torques = [world.read_links()], [world.read_joints()], [], []
        work, is_declared = [0], engine == SCENE or (engine == INSTALLED and scenario.thin)
        try:
            scene = _declare(world, scenario.thin) if is_declared else None
            step = scene.step if scene else p.stepSimulation
            for count in range(scenario.periods * (each := round(PERIOD * scenario.rate))):
                if count % each == 0:
                    if world.has_left():
                        break
                    driver.decide(count // each)
                driver.feel()
                for _ in range(finer):
                    driver.push()
                    step()
                states.append(world.read_links())
                joints.append(world.read_joints())
                limits.append(driver.limits.copy())
                torques.append(driver.torques.copy())
                work.append(_work_of(scene or nh.scene_of()))
                if count == 0 and engine != STOCK:
                    complaints += _missed_wheels(world)
        except nh.Error as error:
            complaints.append(f"{type(error).__name__}: {error}")
    complaints += [str(w.message) for w in caught if issubclass(w.category, nh.NhcontactWarning)]
    return Trace(
        scenario,
        world.ground,
        world.blocks,
        world.links,
        world.pins,
        np.array(states),
        np.array(joints),
        np.reshape(limits, (-1, len(world.links))),
        np.reshape(torques, (-1, len(world.links))),
        np.diff(work),
        " ".join(dict.fromkeys(complaints)),
    )


@contextmanager
def _connection(engine: str) -> Iterator[None]:
    with ExitStack() as stack:
        if engine == INSTALLED:
            stack.enter_context(nh.install())
        client = p.connect(p.DIRECT)
        stack.callback(p.disconnect, client)
        if client != 0:
            raise RuntimeError("The comparison needs pybullet's client 0. Disconnect it first.")
        yield


def _declare(world: World, is_thin: bool) -> nh.Scene:
    scene = nh.Scene()
    for body in world.wheeled:
        scene.add_wheels(body, profile=None if is_thin else "pybullet")
    return scene


def _work_of(scene: nh.Scene | None) -> int:
    counts = scene.solver_counts if scene else {}
    return sum(_WORK.get(name, 0) * count for name, count in counts.items())


def _missed_wheels(world: World) -> list[str]:
    """A robot that was left to pybullet would compare stock with stock."""
    scene = nh.scene_of()
    taken = {(contact.body, contact.link) for contact in scene.contacts} if scene else set()
    wheels = [link for link in world.links if link.part.is_wheel]
    return [f"{x.part.name} has no contact." for x in wheels if (x.body, x.index) not in taken]
