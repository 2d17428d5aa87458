"""pybullet reuses a removed body's id. A scene marks its bodies, to tell the two apart."""

import uuid

from .record.record import Record
from .stock import p

_PREFIX, _DRIVEN, _SEEN = "nhcontact-", "driven", "seen"


def new_key() -> str:
    return _PREFIX + uuid.uuid4().hex


class UserDataMarks:
    """Marks in pybullet's user data, which is removed with its body."""

    def __init__(self, client: int, key: str) -> None:
        self._client, self._key = client, key

    def put(self, body: int, driven: bool = False) -> None:
        p.addUserData(body, self._key, _DRIVEN if driven else _SEEN, physicsClientId=self._client)

    def has(self, body: int) -> bool:
        return p.getUserDataId(body, self._key, -1, -1, self._client) >= 0

    def remove(self, body: int) -> None:
        p.removeUserData(p.getUserDataId(body, self._key, -1, -1, self._client), self._client)

    def cover(self, marked: set[int]) -> bool:
        """Whether no body was loaded, removed or replaced since these were all marked."""
        client, key = self._client, self._key
        entries = [p.getUserDataId(body, key, -1, -1, client) for body in marked]
        return p.getNumBodies(client) == len(marked) and -1 not in entries

    def is_driven_by_another(self, body: int) -> bool:
        client = self._client
        entries = (
            p.getUserDataInfo(body, i, client) for i in range(p.getNumUserData(body, client))
        )
        return any(
            key.startswith(_PREFIX.encode())
            and key != self._key.encode()
            and p.getUserData(entry, client) == _DRIVEN.encode()
            for entry, key, *_ in entries
        )


class RecordMarks:
    """The same marks in a record, where the program cannot see them."""

    def __init__(self, record: Record, key: str) -> None:
        self._record, self._key = record, key

    def put(self, body: int, driven: bool = False) -> None:
        self._record.bodies[body].marks[self._key] = driven

    def has(self, body: int) -> bool:
        if not self._record.has_marks:  # A scene learns of that only when it is next used.
            return UserDataMarks(self._record.client, self._key).has(body)
        return body in self._record.bodies and self._key in self._record.bodies[body].marks

    def remove(self, body: int) -> None:
        del self._record.bodies[body].marks[self._key]

    def cover(self, marked: set[int]) -> bool:
        return len(self._record.bodies) == len(marked) and all(map(self.has, marked))

    def is_driven_by_another(self, body: int) -> bool:
        marks = self._record.bodies[body].marks
        return any(driven and key != self._key for key, driven in marks.items())


def move_to_user_data(record: Record) -> None:
    for body, entry in record.bodies.items():
        for key, driven in entry.marks.items():
            UserDataMarks(record.client, key).put(body, driven)
    record.has_marks = False
