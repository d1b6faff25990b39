"""The rules, by subject. Clauses called ZBMS are those of the design rules of 1 February 2018."""

import re
from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

from leubench.rules._rule import DEMANDED, RULES, Rule

_ORDER = ("SUBSET-026", "SUBSET-040", "R 300.2", "ZBMS", "RTE 25011", "")


def load_rules(*, subset_040: bool = False) -> list[Rule]:
    """Every rule, in the order of the regulations.

    SUBSET-040 binds ETCS and is not known to bind ZBMS, so it is advice unless it is asked for.
    """
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return [
        replace(rule, level=DEMANDED) if subset_040 and "SUBSET-040" in rule.clause else rule
        for rule in sorted(RULES, key=_position)
    ]


def _position(rule: Rule) -> tuple[int, list[int], str]:
    source = next(name for name in _ORDER if rule.clause.startswith(name))
    first = rule.clause.removeprefix(source).strip(" ,").split(",")[0]
    return _ORDER.index(source), [int(part) for part in re.findall(r"\d+", first)], rule.id
