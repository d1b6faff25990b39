"""What passes between the process that keeps the record and those that drive the rigs.

It travels as JSON inside xdist's own messages, so remote workers need no shared disk.
"""

from leubench.evidence import Stored
from leubench.verification import Attempt, Devices, Start, Step

KEY = "leubench"
"""The name under which a message is attached to a worker's input, output or report."""


class Brief(Stored):
    """To a worker: what to test, and on which rig. It reads both files from its own disk."""

    version: str
    project: str
    start: Start
    known_leus: tuple[str, ...]
    leus: tuple[str, ...]
    """Those of the project's LEUs that are part of the run."""
    faults: tuple[str, ...]
    track_blocked: bool
    order: tuple[int, ...] = ()
    """The steps' numbers, where they are to be collected in another order than the plan's."""
    rig: str = ""
    label: str = ""
    crashed: bool = False
    """This worker replaces one that died on the same rig."""


class Scope(Stored):
    """What pytest has collected. Steps are numbered through the suite's, then the lab's own."""

    suite: bool
    tests: tuple[Step, ...]
    deselected: tuple[int, ...]


class News(Stored):
    """From a worker, with a test's report or when it ends."""

    scope: Scope | None = None
    devices: Devices | None = None
    step: int | None = None
    attempt: Attempt | None = None
    trouble: str = ""
