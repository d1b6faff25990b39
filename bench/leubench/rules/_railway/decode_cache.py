"""Reading a telegram once for all rules, without any of them losing its doubts."""

from collections.abc import Callable
from functools import wraps
from typing import Protocol, TypeVar


class Reader(Protocol):
    @property
    def doubts(self) -> list[str]: ...


R = TypeVar("R", bound=Reader)
T = TypeVar("T")


def remembered(method: Callable[[R], T]) -> Callable[[R], T]:
    """Keep a method's result, which callers must not change, and note its doubts at every call."""
    key = f"_{method.__name__}_known"

    @wraps(method)
    def recall(self: R) -> T:
        known: tuple[T, tuple[str, ...]] | None = self.__dict__.get(key)
        if known is None:
            before = len(self.doubts)
            known = self.__dict__[key] = method(self), tuple(dict.fromkeys(self.doubts[before:]))
        elif known[1]:
            self.doubts.extend(known[1])
        return known[0]

    return recall
