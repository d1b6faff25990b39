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
    jitter_s: float = 0.0
    """Peak to peak."""
    loss_db: float = 0.0
    """Of the cable at the bit rate. It grows with the root of the frequency."""
    c6_vpp: float = 21.3
    c6_hz: float = 8820.0
    polarity: int = 1
    centre_hz: float = 4_234_000.0
    deviation_hz: float = 282_240.0
    air_vpp: float = 1.0
    bit_error_rate: float = 0.0
    wrong_bits: int = 0
    """In every capture, away from its ends."""
    neighbour: tuple[str, float] | None = None
    """Another balise's telegram, and its amplitude as a share of this one's."""


def stream(
    telegram: str, count: int, electrical: Electrical, rng: np.random.Generator
) -> NDArray[np.uint8]:
    """The telegram over and over, from any bit."""
    once = np.frombuffer(telegram.encode(), np.uint8) & 1
    bits = np.resize(np.roll(once, int(rng.integers(len(once)))), count)
    for _ in range(electrical.wrong_bits):
        bits[int(count * rng.uniform(0.05, 0.95))] ^= 1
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
    starts = np.arange(len(levels), dtype=np.float64)
    if electrical.jitter_s:
        starts += rng.choice([-0.5, 0, 0.5], len(levels)) * electrical.jitter_s * half_bits_per_s
    # The mean of the square wave over the time of an edge, which may be longer than a pulse.
    area = np.append(0, np.cumsum(levels[:-1] * np.diff(starts)))
    ramp = electrical.edge_s * half_bits_per_s
    after, before = (np.interp(position + side * ramp, starts, area) for side in (0.5, -0.5))
    c1 = (after - before) * (electrical.c1_vpp / 2 / ramp)
    c6_vpp = electrical.c6_vpp
    if electrical.loss_db:
        c1 = _through_cable(c1, rate, electrical.loss_db)
        c6_vpp *= 10 ** (-electrical.loss_db / 20 * np.sqrt(electrical.c6_hz / BIT_RATE))
    turns = np.arange(points, dtype=np.float32) * np.float32(electrical.c6_hz / rate) + rng.random()
    volts: NDArray[np.float64] = c1 + np.sin(2 * np.pi * turns) * (c6_vpp / 2)
    return electrical.polarity * volts


def _through_cable(volts: NDArray[np.float64], rate: float, loss_db: float) -> NDArray[np.float64]:
    """The skin effect, which delays as well as weakens."""
    nepers = loss_db * np.log(10) / 20 * np.sqrt(np.fft.rfftfreq(len(volts), 1 / rate) / BIT_RATE)
    return np.fft.irfft(np.fft.rfft(volts) * np.exp(-nepers * (1 + 1j)), len(volts))


def air_gap(
    telegram: str, electrical: Electrical, points: int, rate: float, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Frequency shift keying with continuous phase; a 1 is the higher frequency."""
    position = np.arange(points) * (BIT_RATE * (1 + electrical.rate_ppm * 1e-6) / rate)
    position += rng.random()
    bits = stream(telegram, int(position[-1]) + 2, electrical, rng)
    turns_per_bit = (electrical.centre_hz + electrical.deviation_hz * (2.0 * bits - 1)) / BIT_RATE
    turns = np.interp(position, np.arange(len(bits) + 1), np.append(0, np.cumsum(turns_per_bit)))
    volts: NDArray[np.float64] = np.sin(2 * np.pi * (turns + rng.random()))
    if electrical.neighbour:
        other, share = electrical.neighbour
        own = Electrical(rate_ppm=rng.uniform(-200, 200), air_vpp=2 * share)
        own.centre_hz += rng.uniform(-20e3, 20e3)
        volts += air_gap(other, own, points, rate, rng)
    return volts * (electrical.air_vpp / 2)
