"""Runs a scenario in one engine, and keeps what pybullet's own calls show of it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
import pybullet as p

import nhcontact as nh

from .driver import Driver
from .grounds import Ground
from .scenario import PERIOD, Scenario
from .world import Link, World

STOCK, INSTALLED, SCENE = ENGINES = ("stock", "install", "scene")
# The automatic scene gives back a robot that has tipped over. No other warning is expected.
_TIPPED = "while its wheels lean on an edge"


@dataclass(frozen=True)
class Trace:
    """Arrays are by time, then by link. States include the start, and commands are by step."""

    scenario: Scenario
    ground: Ground
    links: list[Link]
    states: np.ndarray  # as World.read_links
    joints: np.ndarray  # as World.read_joints
    limits: np.ndarray
    torques: np.ndarray
    complaint: str  # an error or a warning


def run(scenario: Scenario, engine: str, finer: int = 1) -> Trace:
    """Take `finer` of pybullet's steps for each of the scenario's. An error ends the trace."""
    with _connection(engine), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", nh.NhcontactWarning)
        p.setTimeStep(1 / (scenario.rate * finer))
        world = World(scenario)
        driver, complaints = Driver(scenario, world, finer), []
        states, joints, limits, torques = [world.read_links()], [world.read_joints()], [], []
        try:
            step = _stepper(world, engine)
            for count in range(scenario.periods * (each := round(PERIOD * scenario.rate))):
                if count % each == 0:
                    driver.decide(count // each)
                driver.feel()
                for _ in range(finer):
                    driver.push()
                    step()
                states.append(world.read_links())
                joints.append(world.read_joints())
                limits.append(driver.limits.copy())
                torques.append(driver.torques.copy())
                if count == 0 and engine != STOCK:
                    complaints += _missed_wheels(world)
        except nh.Error as error:
            complaints.append(f"{type(error).__name__}: {error}")
    warned = [str(w.message) for w in caught if issubclass(w.category, nh.NhcontactWarning)]
    complaints += [message for message in warned if _TIPPED not in message]
    return Trace(
        scenario,
        world.ground,
        world.links,
        np.array(states),
        np.array(joints),
        np.reshape(limits, (-1, len(world.links))),
        np.reshape(torques, (-1, len(world.links))),
        " ".join(complaints),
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


def _stepper(world: World, engine: str) -> Callable[[], object]:
    if engine != SCENE:
        return p.stepSimulation
    scene = nh.Scene()
    for body in world.wheeled:
        scene.add_wheels(body)
    return scene.step


def _missed_wheels(world: World) -> list[str]:
    """A robot that was left to pybullet would compare stock with stock."""
    scene = nh.scene_of()
    taken = {(contact.body, contact.link) for contact in scene.contacts} if scene else set()
    wheels = [link for link in world.links if link.part.is_wheel]
    return [f"{x.part.name} has no contact." for x in wheels if (x.body, x.index) not in taken]
