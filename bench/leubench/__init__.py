"""A test bench for ETCS lineside electronic units, Eurobalises and Euroloops.

The public API is what `__all__` lists here and in `telegram`, `rig` and `suite`.
Every module whose name starts with an underscore is private.
"""

from typing import TYPE_CHECKING

from leubench.base import door

__all__ = ["InputError", "LeubenchError", "RigError", "__version__"]

if TYPE_CHECKING:
    from leubench.base import InputError, LeubenchError, RigError, __version__
else:
    __getattr__, __dir__ = door(globals())
