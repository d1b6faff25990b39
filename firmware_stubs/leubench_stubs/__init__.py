"""Emulated devices on real wire protocols. Private: use `leubench serve` or `--rig virtual`."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench_stubs._virtual_rig import VirtualRig
else:
    __getattr__, __dir__ = door(globals())
