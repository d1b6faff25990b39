"""Keeping other libraries' warnings from users, who can do nothing about them."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_lock, _caught = threading.Lock(), ExitStack()
_users = 0


@contextmanager
def without_warnings() -> Iterator[None]:
    """Python's own `catch_warnings` would leave them off for good where two threads overlap."""
    global _users
    with _lock:
        if not _users:
            _caught.enter_context(warnings.catch_warnings(action="ignore"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _caught.close()
