"""Warns of a robot that looks wheeled, is driven, and has none of our contacts."""

from ..bullet.client import Client
from ..bullet.record.record import BodyRecord, Record
from .choice import Choice

NO_GROUND = "no static or fixed-base body lies under it"


class Untaken:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._watched: dict[int, tuple[BodyRecord, Choice]] = {}

    def watch(self, body: int, choice: Choice) -> None:
        """Watch a robot that looks wheeled, until it is taken or has been warned of."""
        self.forget(body)
        if choice.wheel_joints and self._client.record:
            self._watched[body] = self._client.record.bodies[body], choice

    def forget(self, body: int) -> None:
        self._watched.pop(body, None)

    def look(self) -> bool:
        """Check before a step, while its torques are on record. Return whether any is left."""
        if not self._watched:
            return False
        record = self._client.record
        for body, (entry, choice) in list(self._watched.items()):
            if not record or record.bodies.get(body) is not entry:
                self.forget(body)
            elif _is_driven(record, body, choice.wheel_joints) and self._rolls(body, choice):
                self.warn(body, choice.reason or NO_GROUND)
        return bool(self._watched)

    def _rolls(self, body: int, choice: Choice) -> bool:
        """A robot that waits for its ground is not warned of while its wheels touch nothing."""
        links = {link for link, _ in choice.hubs}
        return not links or any(point[3] in links for point in self._client.points_of(body))

    def warn(self, body: int, reason: str) -> None:
        message = f"Body {body} keeps pybullet's own contacts. {reason[0].upper()}{reason[1:]}."
        self._client.diagnostics.refuse_if_strict(message)
        self.forget(body)
        self._client.diagnostics.fall_back(message, (self._client.name(body), reason))


def _is_driven(record: Record, body: int, joints: tuple[int, ...]) -> bool:
    """A motor that only brakes or holds does not count."""
    motors, pushes = record.bodies[body].motors, record.pushes
    motors.catch_up()
    laws = (each.get(joint) for each in (motors.laws, motors.servos) for joint in joints)
    if any(law and law.impulse and (law.speed or law.position) for law in laws):
        return True
    if pushes.on_joints:
        pushes.accumulate()
    return any(any(pushes.torques.get((body, joint), ())) for joint in joints)
