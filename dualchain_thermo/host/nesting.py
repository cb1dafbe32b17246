"""Tell a flasher's trial states from its answer.

thermo's flashers give a phase no sign of which it is, and they find a state by calling their
own `flash` on trial states. The call stack is the only record.
"""

import sys
from types import FrameType

from thermo.flash import Flash

_FLASH = Flash.flash.__code__


def flash_depth() -> int:
    """Return how many calls of `Flash.flash` this thread is inside."""
    depth = 0
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        depth += frame.f_code is _FLASH
        frame = frame.f_back
    return depth
