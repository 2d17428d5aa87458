"""Stepping does not use up memory, in Python or in Bullet."""

import ctypes
import gc
import sys
from itertools import pairwise

import pytest
from interop import rigs

MOST_BYTES_PER_STEP = 10  # 10 MB in a million steps


class MallocInfo(ctypes.Structure):
    _fields_ = tuple(
        (name, ctypes.c_size_t)
        for name in ("arena", "a", "b", "c", "mapped", "d", "e", "in_use", "f", "g")
    )


@pytest.fixture
def bytes_in_use():
    """The process's size hides a small leak for a long time. The allocators' counts do not."""
    mallinfo = getattr(ctypes.CDLL(None), "mallinfo2", None) if sys.platform == "linux" else None
    if mallinfo is None:
        pytest.skip("needs glibc 2.33 or later")
    mallinfo.restype = MallocInfo

    def count():
        gc.collect()
        heap = mallinfo()
        # Python keeps blocks of up to 512 bytes outside the heap. 64 is a typical size.
        return heap.in_use + heap.mapped + 64 * sys.getallocatedblocks()

    return count


def add_driving_cart(scene, friction):
    rigs.drive(rigs.add_cart(scene, friction), 4, 6)


@pytest.mark.parametrize(
    ("add", "friction"),
    [(rigs.add_wobbling_disc, None), (add_driving_cart, 1.0)],
    ids=["disc", "robot"],
)
def test_steps_and_readings_do_not_grow_memory(scene, bytes_in_use, add, friction):
    rigs.floor()
    add(scene, friction)

    def run(steps):
        for _ in range(steps // 10):
            scene.step(10)
            assert scene.contacts[0].force[2] > 0
        return bytes_in_use()

    sizes = [run(300) for _ in range(4)]
    # A leak shows in every stretch. A cache that fills, or another thread, does not.
    growth = min(after - before for before, after in pairwise(sizes))
    assert growth < 300 * MOST_BYTES_PER_STEP
