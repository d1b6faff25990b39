"""A channel of our own to each xdist worker, for stopping it and hearing that its lamps are safe.

Left to xdist, a worker whose controller is stopped goes on for five seconds and is killed after
ten, whatever its rig is doing.
"""

import _thread
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from leubench.base import clock
from leubench.lab import News

STOP_LINE = "leubench-stop"
_PATIENCE_S = 60.0


def stop_workers(lines: Mapping[str, Any]) -> Iterator[News]:
    """The controller's end. `lines` holds an execnet channel for each rig."""
    for line in lines.values():
        with suppress(OSError):
            line.send("stop")
    deadline = clock() + _PATIENCE_S
    for label, line in lines.items():
        try:
            yield News.model_validate_json(line.receive(max(deadline - clock(), 0.1)))
        except (EOFError, OSError, line.RemoteError):
            yield unsafe(label, "did not answer")


def unsafe(label: str, what: str) -> News:
    return News(trouble=f"the worker on {label} {what}. THE LAMPS MAY NOT BE IN THE SAFE STATE.")


class StopLine:
    """The worker's end. A lost connection stops the worker as well."""

    def __init__(self, channel: Any) -> None:
        self._channel = channel
        self.armed = False

    def arm(self) -> None:
        self.armed = threading.current_thread() is threading.main_thread()
        self._channel.setcallback(self._interrupt, endmarker=None)

    def _interrupt(self, _: object) -> None:
        if not self.armed:
            return
        if hasattr(signal, "pthread_kill"):  # There, nothing else cuts a sleep short.
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()

    def answer(self, news: News) -> None:
        with suppress(OSError):
            self._channel.send(news.model_dump_json())
