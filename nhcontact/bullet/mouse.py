"""Dragging a body in the GUI is a force that only Bullet's own step knows."""

from .stock import p

_BUTTON_EVENT, _LEFT = 2, 0


class Mouse:
    """Reading the events consumes them, so they are kept for the program, merged as in Bullet."""

    def __init__(self, client: int) -> None:
        self._client, self._is_down = client, False
        self._events: dict[tuple[int, int], tuple] = {}

    def is_down(self) -> bool:
        self._note(p.getMouseEvents(self._client))
        return self._is_down

    def _note(self, events: tuple) -> None:
        for event in events:
            kind, _, _, button, state = event
            if kind == _BUTTON_EVENT:
                self._is_down = bool(state & p.KEY_IS_DOWN) if button == _LEFT else self._is_down
                earlier = self._events.get((kind, button), event)[4] & ~p.KEY_IS_DOWN
                self._events[kind, button] = (*event[:4], earlier | state)
            else:
                self._events[kind, -1] = event

    def take_events(self, latest: tuple) -> tuple:
        self._note(latest)
        events, self._events = self._events, {}
        return tuple(events.values())
