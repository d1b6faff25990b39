"""A package's door: its `__init__.py` lists what others may use, and each loads on first use."""

import ast
import sys
from collections.abc import Callable
from typing import Any


def door(namespace: dict[str, Any]) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a door whose imports stand under `if TYPE_CHECKING`.

    Those imports are the one list of its names, for type checkers and at run time alike.
    """
    package = namespace["__name__"]
    source = ast.parse(namespace["__spec__"].loader.get_source(package))
    homes = {
        alias.asname or alias.name: (statement.module, alias.name)
        for block in source.body
        if isinstance(block, ast.If)
        for statement in block.body
        if isinstance(statement, ast.ImportFrom) and statement.module
        for alias in statement.names
    }

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, there = homes[name]
        __import__(module, fromlist=[there])  # which takes a submodule too
        namespace[name] = getattr(sys.modules[module], there)
        return namespace[name]

    return load, lambda: sorted({*namespace, *homes})
