"""File names made from users' names."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_LONGEST_PART = 24


def file_stems(names: Sequence[tuple[str, ...]]) -> list[str]:
    """ASCII letters, digits, `-` and `_`, and distinct even where letter case is ignored."""
    stems = ["_".join(map(_safe, each)) for each in names]
    counts = Counter(stem.lower() for stem in stems)
    return [
        stem
        if counts[stem.lower()] == 1
        else f"{stem}_{hashlib.sha256(ascii(each).encode()).hexdigest()[:12]}"
        for stem, each in zip(stems, names, strict=True)
    ]


def _safe(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9]+", "-", letters)[:_LONGEST_PART].strip("-") or "x"
