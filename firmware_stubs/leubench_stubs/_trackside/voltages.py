"""The voltages that a probe would see: Interface C, and a pick-up loop in the air gap."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

BIT_RATE = 564_480.0


@dataclass
class Electrical:
    """A transmitter's analogue properties. The defaults are well inside SUBSET-036."""

    c1_vpp: float = 16.0
    rate_ppm: float = 20.0
    edge_s: float = 220e-9
    c6_vpp: float = 21.6
    c6_hz: float = 8820.0
    polarity: int = 1
    centre_hz: float = 4_234_000.0
    deviation_hz: float = 282_240.0
    air_vpp: float = 1.0
    bit_error_rate: float = 0.0


def stream(
    telegram: str, count: int, electrical: Electrical, rng: np.random.Generator
) -> NDArray[np.uint8]:
    """The telegram over and over, from any bit."""
    once = np.frombuffer(telegram.encode(), np.uint8) & 1
    bits = np.resize(np.roll(once, int(rng.integers(len(once)))), count)
    return np.asarray(bits ^ (rng.random(count) < electrical.bit_error_rate), np.uint8)


def interface_c(
    telegram: str, electrical: Electrical, points: int, rate: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    """C1 in differential bi-phase level code, on the C6 sine."""
    half_bits_per_s = 2 * BIT_RATE * (1 + electrical.rate_ppm * 1e-6)
    position = np.arange(points) * (half_bits_per_s / rate) + rng.random() + 2
    bits = stream(telegram, int(position[-1]) // 2 + 3, electrical, rng)
    # Every cell has an edge in its middle, and a 1 has another at its start.
    edges = np.column_stack([bits, np.ones_like(bits)]).ravel()
    levels = 1.0 - 2.0 * (np.cumsum(edges) & 1)
    ramp = electrical.edge_s * half_bits_per_s / 2
    corners = (np.arange(len(levels))[:, None] + [ramp, 1 - ramp]).ravel()
    c1 = np.interp(position, corners, np.repeat(levels, 2)) * electrical.c1_vpp / 2
    turns = np.arange(points, dtype=np.float32) * np.float32(electrical.c6_hz / rate) + rng.random()
    volts: NDArray[np.float64] = c1 + np.sin(2 * np.pi * turns) * (electrical.c6_vpp / 2)
    return electrical.polarity * volts


def air_gap(
    telegram: str, electrical: Electrical, points: int, rate: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Frequency shift keying with continuous phase; a 1 is the higher frequency."""
    position = np.arange(points) * (BIT_RATE * (1 + electrical.rate_ppm * 1e-6) / rate)
    bits = stream(telegram, int(position[-1]) + 2, electrical, rng)
    turns_per_bit = (electrical.centre_hz + electrical.deviation_hz * (2.0 * bits - 1)) / BIT_RATE
    turns = np.interp(position, np.arange(len(bits) + 1), np.append(0, np.cumsum(turns_per_bit)))
    volts: NDArray[np.float64] = np.sin(2 * np.pi * (turns + rng.random()))
    return volts * (electrical.air_vpp / 2)
