"""Relay contacts, apart from the protocol of the board that carries them."""

import threading
from collections.abc import Callable, Mapping


class RelayBank:
    def __init__(self, size: int, changed: Callable[[], None] = lambda: None) -> None:
        self.states = [False] * size
        self.stuck: dict[int, bool] = {}
        self._changed = changed
        self._lock = threading.Lock()

    def set(self, states: Mapping[int, bool]) -> None:
        """Move these relays at the same moment."""
        with self._lock:
            for index, on in {**states, **self.stuck}.items():
                self.states[index] = on
            self._changed()
