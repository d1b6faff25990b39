"""One user for each rig at a time: a file lock for each connection, which a crash releases."""

import hashlib
import os
import re
import socket
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from leubench.base import InputError, RigError, clock, printable, quote
from leubench.rig._address import connection
from leubench.rig._file import RigSpec


def connections(rig: RigSpec) -> set[str]:
    """What the rig is reached through, the same however a file spells it."""
    return {connection(device.settings.model_dump()) or device.address for device in rig.devices()}


def _folder() -> Path:
    """Not the user's temporary folder: the CI service and the engineer must meet in one place."""
    everyones = os.environ.get("PROGRAMDATA", "C:/ProgramData") if os.name == "nt" else "/tmp"
    folder = Path(os.environ.get("LEUBENCH_LOCKS") or Path(everyones, "leubench-locks"))
    with suppress(FileExistsError):
        folder.mkdir(parents=True)
        folder.chmod(0o777)
    return folder


def patience_s() -> float:
    text = os.environ.get("LEUBENCH_WAIT_S") or "0"
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]*)?", text):
        raise InputError(f"LEUBENCH_WAIT_S should be a number of seconds, not {quote(text)}")
    return float(text)


def lock(rig: RigSpec) -> ExitStack:
    """Take every connection of the rig, or none. Closing the result gives them back."""
    deadline = clock() + patience_s()
    with ExitStack() as held:
        # Everyone takes them in the same order, so two who wait cannot block each other.
        for name in sorted(connections(rig)):
            try:
                stem = _folder() / hashlib.sha256(name.encode()).hexdigest()[:32]
                file = FileLock(stem.with_suffix(".lock"), mode=0o666, thread_local=False)
                file.acquire(timeout=max(0, deadline - clock()))
            except Timeout:
                raise RigError(
                    f"the rig is in use: {name} is held by {_holder(stem)}. "
                    "To wait for it, set LEUBENCH_WAIT_S to a number of seconds"
                ) from None
            except OSError as error:
                raise RigError(
                    f"the rig cannot be locked: {error}. Set LEUBENCH_LOCKS to a folder "
                    "that all its users can write to"
                ) from None
            held.callback(file.release)
            _sign(stem)
        return held.pop_all()


def _sign(note: Path) -> None:
    with suppress(OSError):  # The note is a courtesy; the lock does not depend on it.
        note.unlink(missing_ok=True)
        with note.open("x", encoding="utf-8") as file:
            since = f"{datetime.now():%Y-%m-%d %H:%M:%S}"
            file.write(f"process {os.getpid()} on {socket.gethostname()} since {since}")


def _holder(note: Path) -> str:
    with suppress(OSError), note.open(encoding="utf-8", errors="replace") as file:
        return printable(file.read(200)) or "another process"
    return "another process"
