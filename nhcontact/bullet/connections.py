"""All of a process's connections to pybullet."""

import pybullet as p

MOST_CLIENTS = 1024


def disconnect_all() -> None:
    for client in filter(p.isConnected, range(MOST_CLIENTS)):
        p.disconnect(client)
