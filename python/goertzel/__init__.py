"""Goertzel banks on any frequency scale, and long-wave time receivers, for GNU Radio.

The names in `__all__` are the public interface; modules that start with `_` are private.
"""

from . import dcf77, display, receiver, refclock, sources, spectrum, tuning
from .dcf77 import *  # noqa: F403
from .display import *  # noqa: F403
from .receiver import *  # noqa: F403
from .refclock import *  # noqa: F403
from .sources import *  # noqa: F403
from .spectrum import *  # noqa: F403
from .tuning import *  # noqa: F403

__version__ = "1.0.0"
__all__ = [
    *dcf77.__all__,
    *display.__all__,
    *receiver.__all__,
    *refclock.__all__,
    *sources.__all__,
    *spectrum.__all__,
    *tuning.__all__,
]
