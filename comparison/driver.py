"""The program that drives a scenario's robot, with pybullet's own calls.

A run that is `finer` times finer must be of the same machine. So the program still acts once in
each of the scenario's steps, and the gains that pybullet counts per step are scaled.
"""

import math

import numpy as np
import pybullet as p

from .robots import LIMB, PRIZE
from .scenario import GRAVITY, LEG, PERIOD, Dice, Scenario
from .workshop import TRACK, TRAVEL
from .world import Link, World

FASTEST_SPIN = 1000.0  # rad/s, that one command's torque may give a wheel in the air


class Driver:
    def __init__(self, scenario: Scenario, world: World, finer: int) -> None:
        self._scenario, self._links = scenario, world.links
        # pybullet's default leaves 0.9 of a position's error after each of the scenario's steps.
        self._position_gain = 1 - 0.9 ** (1 / finer)
        self._dice, self._mass = Dice(scenario.seed, "commands"), world.mass
        self._gestures, self._robots = Dice(scenario.seed, "arm"), 1 + (scenario.rival != "none")
        self._drives, self._forks, self._springs, self._arm, self._fingers, self._cranks = (
            [k for k, link in enumerate(world.links) if link.part.role == role]
            for role in ("drive", "steer", "spring", "arm", "finger", "crank")
        )
        self._angles = dict.fromkeys(self._drives, 0.0)
        self._unsprung = {k: self._mass_below(world.links[k]) for k in self._springs}
        self.limits = np.zeros(len(world.links))  # of each link's motor
        self.torques = np.zeros(len(world.links))  # that the program itself applies
        for k, link in enumerate(world.links):
            if link.part.role == "ball":
                free = {"targetPosition": (0, 0, 0, 1), "force": (0, 0, 0)}
                p.setJointMotorControlMultiDof(link.body, link.index, p.POSITION_CONTROL, **free)
            elif link.part.role != "fixed":
                self._command(k, p.VELOCITY_CONTROL, 0.0)
        for k in self._springs if scenario.springs == "motor" else ():
            gains = {"positionGain": 0.01 / finer**2, "velocityGain": 0.1 / finer}
            self._command(k, p.POSITION_CONTROL, 3 * GRAVITY * self._mass, **gains)

    def decide(self, period: int) -> None:
        """Command a new speed and turn. At the end the wheels coast, so no motor hides energy."""
        scenario, dice = self._scenario, self._dice
        is_driven = period < 0.75 * scenario.periods
        speed, turn = dice.between(-0.4, 1) * scenario.top_speed, dice.between(-1, 1)
        if scenario.seconds:  # It makes for what is ahead, and backs away again.
            way = -1 if period // round(LEG / PERIOD) % 2 else 1
            speed, turn = way * (speed + scenario.top_speed) / 2, 0.4 * turn
        torque = scenario.strength * GRAVITY * self._mass * scenario.wheel_radius
        for k in self._forks:
            angle = self._course(self._links[k], turn)[1]
            law = {"targetPosition": angle, "positionGain": self._position_gain}
            self._command(k, p.POSITION_CONTROL, torque, **law)
        for k in self._drives:
            rate = speed * self._course(self._links[k], turn)[0] / scenario.wheel_radius
            self._drive(k, rate, torque * self._robots / len(self._drives) if is_driven else 0.0)
        if period % 4 == 0 or not is_driven:
            self._gesture(is_driven)

    def _gesture(self, is_driven: bool) -> None:
        """Swing the arm, as far as the floor, and turn the crank. A finger never lets go."""
        size, weight = self._scenario.size, GRAVITY * self._links[0].part.mass
        rate, torque = math.sqrt(GRAVITY / size), 5 * LIMB * weight * size * is_driven
        for k, span in zip(self._arm, ((-2, 2), (-0.5, 1.8), (-1, 1)), strict=False):
            law = {"positionGain": self._position_gain, "maxVelocity": rate}
            angle = self._gestures.between(*span)
            self._command(k, p.POSITION_CONTROL, torque, targetPosition=angle, **law)
        for k in self._cranks:
            speed = self._gestures.between(-3, 3) * rate
            self._command(k, p.VELOCITY_CONTROL, 0.2 * torque, targetVelocity=speed)
        for k in self._fingers:
            closing = 0.05 * size * rate
            self._command(k, p.VELOCITY_CONTROL, 5 * PRIZE * weight, targetVelocity=closing)

    def feel(self) -> None:
        """Compute the springs' forces, as stiff as an explicit step lets a hanging wheel be."""
        scenario = self._scenario
        for k in self._springs if scenario.springs == "force" else ():
            link, share = self._links[k], self._mass * self._robots / len(self._springs)
            lightest = min(self._unsprung[k], self._links[0].part.mass / 50)
            stiffness = 2 * GRAVITY * share / (TRAVEL * scenario.wheel_radius)
            stiffness = min(stiffness, 0.2 * lightest * scenario.rate**2)
            damping = min(math.sqrt(stiffness * share), 0.5 * lightest * scenario.rate)
            position, speed = p.getJointState(link.body, link.index)[:2]
            self.torques[k] = -stiffness * position - damping * speed

    def push(self) -> None:
        """A torque lasts for one of pybullet's steps."""
        for link, torque in zip(self._links, self.torques.tolist(), strict=True):
            if torque:
                p.setJointMotorControl2(link.body, link.index, p.TORQUE_CONTROL, force=torque)

    def _course(self, link: Link, turn: float) -> tuple[float, float]:
        """Return a wheel's speed over the robot's, and its steering angle."""
        layout, (x, y) = self._scenario.layout, np.array(link.part.place) / self._scenario.size
        if layout in ("differential", "skid"):
            return 1 - 2 * turn * y / TRACK, 0.0
        if layout == "parallel":
            return 1.0, 0.5 * turn
        ahead, aside = 1 - 0.6 * turn * y, 0.6 * turn * (x + 0.5)
        return math.hypot(ahead, aside), math.atan2(aside, ahead)

    def _drive(self, k: int, rate: float, limit: float) -> None:
        scenario, inertia = self._scenario, self._links[k].inertia[2]
        top_rate = scenario.top_speed / scenario.wheel_radius
        self._angles[k] += rate * PERIOD
        if scenario.motor == "velocity":
            self._command(k, p.VELOCITY_CONTROL, limit, targetVelocity=rate)
        elif scenario.motor == "position":
            law = {"positionGain": self._position_gain, "maxVelocity": 2 * top_rate}
            self._command(k, p.POSITION_CONTROL, limit, targetPosition=self._angles[k], **law)
        elif scenario.motor == "pd":
            # The gains are explicit, so the lighter of the wheel and the chassis bounds them.
            damping = 0.5 * scenario.rate * min(inertia, self._links[0].inertia.min() / 8)
            law = {"positionGain": 5 * damping, "velocityGain": damping, "targetVelocity": rate}
            self._command(k, p.PD_CONTROL, limit, targetPosition=self._angles[k], **law)
        elif scenario.motor == "torque":
            most = min(limit, limit * 0.4 / scenario.strength, FASTEST_SPIN * inertia / PERIOD)
            self.torques[k] = most * rate / top_rate

    def _command(self, k: int, mode: int, limit: float, **law: float) -> None:
        self.limits[k], link = limit, self._links[k]
        p.setJointMotorControl2(link.body, link.index, mode, force=limit, **law)

    def _mass_below(self, link: Link) -> float:
        children = [
            x for x in self._links if (x.body, x.part.parent) == (link.body, link.part.name)
        ]
        return link.part.mass + sum(map(self._mass_below, children))
