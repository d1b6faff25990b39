"""One connection for several drivers: a scope's channels, or the boards on an RS-485 line."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from leubench.base import RigError


class _Closable(Protocol):
    def close(self) -> None: ...


_Connection = TypeVar("_Connection", bound=_Closable)


@dataclass
class _Shared(Generic[_Connection]):
    connection: _Connection
    terms: Mapping[str, object]
    users: int = 0


class Pool(Generic[_Connection]):
    def __init__(self) -> None:
        self._open: dict[str, _Shared[_Connection]] = {}
        self._lock = threading.RLock()

    def take(
        self, name: str, connect: Callable[[], _Connection], terms: Mapping[str, object]
    ) -> _Connection:
        """`terms` are the settings of the connection itself, on which its users must agree."""
        with self._lock:
            if name not in self._open:
                self._open[name] = _Shared(connect(), terms)
            shared = self._open[name]
            for key, value in terms.items():
                if value != shared.terms[key]:
                    raise RigError(
                        f"`{key}` is {value} here, but {shared.terms[key]} "
                        f"for another device on {name}"
                    )
            shared.users += 1
            return shared.connection

    def give_back(self, name: str) -> None:
        with self._lock:
            self._open[name].users -= 1
            if not self._open[name].users:
                self._open.pop(name).connection.close()
