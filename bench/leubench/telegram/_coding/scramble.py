"""Scrambling (SUBSET-036, clause 4.3.2.2), ten bits at a time in the manner of a CRC table."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from leubench.telegram._coding.formats import Words

_States = NDArray[np.integer[Any]]
"""Of the shift register, 32 bits wide."""


def _tables() -> tuple[Words, _States]:
    """By the block XOR the state's top ten bits: the ten bits put out, and what they feed back."""
    state: _States = np.arange(1024, dtype=np.uint32) << 22
    output: _States = np.zeros(1024, np.uint32)
    for _ in range(10):
        top = state >> 31
        output = output << 1 | top
        state = state << 1 ^ top * np.uint32(0xEA000001)
    return output.astype(np.uint16), state


_OUTPUT, _FEEDBACK = _tables()
_INPUT = np.argsort(_OUTPUT)


def _initial_state(sb: Words) -> _States:
    return sb.astype(np.uint32) * np.uint32(2801775573)


def scramble(blocks: Words, sb: Words) -> Words:
    """Scramble each column of user blocks with its own scrambling bits."""
    state = _initial_state(sb)
    index = blocks.astype(np.intp)
    index[0] = blocks.sum(axis=0) % 1024
    for row in index:
        row ^= state >> 22
        state = state << 10 ^ _FEEDBACK.take(row)
    return _OUTPUT.take(index)


def descramble(scrambled: Words, sb: Words) -> Words:
    index = _INPUT.take(scrambled)
    # The state holds only the feedback of the last four blocks, so no row waits for another.
    fed = np.concatenate([_initial_state(sb)[None], _FEEDBACK.take(index[:-1])])
    state = fed.copy()
    for age in (1, 2, 3):
        state[age:] ^= fed[:-age] << 10 * age
    blocks: Words = (index ^ state >> 22).astype(np.uint16)
    blocks[0] = (blocks[0] - blocks[1:].sum(axis=0, dtype=np.uint16)) % 1024
    return blocks
