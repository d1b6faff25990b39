"""What a driver from another package implements. See docs/drivers.md."""

from typing import TYPE_CHECKING

from leubench.base import door

__all__ = [
    "BaliseIdentity",
    "Change",
    "Device",
    "LampPattern",
    "LeuPort",
    "LeuTable",
    "LoopModem",
    "LoopStatus",
    "Programmer",
    "Reader",
    "Reading",
    "Relays",
    "Settings",
    "Supply",
    "Watcher",
]

if TYPE_CHECKING:
    from leubench.project import LampPattern, LeuTable
    from leubench.rig._file import ANY, DeviceSpec, RigSpec, parse_rig
    from leubench.rig._lock import connections, patience_s
    from leubench.rig._panel import UnevenFlashing
    from leubench.rig._protocols import (
        BaliseIdentity,
        Change,
        Device,
        LeuPort,
        LoopModem,
        LoopStatus,
        Programmer,
        Reader,
        Reading,
        Relays,
        Settings,
        Supply,
        Watcher,
    )
    from leubench.rig._rig import Rig
    from leubench.rig._try_out import try_out
    from leubench.rig._virtual import VIRTUAL, find_rig, is_virtual, virtual_options, virtual_rig
else:
    __getattr__, __dir__ = door(globals())
