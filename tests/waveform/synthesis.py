"""Signals with known parameters, written from SUBSET-036 and sharing no code with the bench."""

import csv
import math
import wave

import numpy as np

from support import VECTORS

BIT_RATE = 564_480


def _vectors():
    with (VECTORS / "shaping.csv").open() as file:
        for user, shaped, *_ in list(csv.reader(file, delimiter=";"))[1:]:
            bits = np.unpackbits(np.frombuffer(bytes.fromhex(shaped), np.uint8))
            yield user.upper(), bits[: 1023 if len(bits) > 1000 else 341]


_ALL = list(_vectors())
LONG, OTHER = [vector for vector in _ALL if len(vector[1]) == 1023][3:5]
SHORT = [vector for vector in _ALL if len(vector[1]) == 341][3]


def repeat(vector, count, start=0):
    return np.resize(np.roll(vector[1], -start), count)


def run(value, count):
    return np.full(count, value, np.uint8)


def _step_response(shape, t, rise):
    """From 0 to 1, passing one half at t = 0 and taking `rise` from 10 to 90 %."""
    if shape == "ramp":
        return np.clip(0.5 + 0.8 * t / rise, 0, 1)
    if shape == "smooth":
        return 0.5 + 0.5 * np.tanh(t / rise * 2 * math.atanh(0.8))
    tau = rise / math.log(9)
    return 1 - np.exp(-np.maximum(t / tau + math.log(2), 0))


def interface_c(
    bits,
    rate=40e6,
    *,
    vpp=16.0,
    ppm=0.0,
    rise=180e-9,
    fall=None,
    shape="smooth",
    jitter=0.0,
    overshoot=0.0,
    sag=0.0,
    c6_vpp=22.0,
    c6_hz=8820.0,
    second_dbc=-math.inf,
    noise=0.03,
    seed=1,
):
    """`jitter` is peak to peak. `overshoot` and `sag` are a bump early and a dip late in each
    pulse, as shares of the amplitude.
    """
    random = np.random.default_rng(seed)
    # A one repeats the letter of the cell before it; the letter A falls in mid-cell.
    letter_a = np.cumsum(1 - np.asarray(bits, int)) % 2
    levels = np.column_stack([letter_a, 1 - letter_a]).ravel() * 2.0 - 1
    half = 0.5 / (BIT_RATE * (1 + ppm * 1e-6))
    changes = np.flatnonzero(np.diff(levels)) + 1
    edges = changes * half + jitter * random.choice([-0.5, 0, 0.5], len(changes))
    edges = np.concatenate([[-2.0, -1.0], edges, [1e9]])
    after = levels[0] * (-1.0) ** (np.arange(len(edges)) + 1)

    t = (np.arange(int(len(levels) * half * rate) - 1) + random.random()) / rate
    last = np.searchsorted(edges, t) - 1
    volts = -after[last - 1]
    for edge in (last - 1, last, last + 1):
        time = np.where(after[edge] > 0, rise, fall or rise)
        volts += 2 * after[edge] * _step_response(shape, t - edges[edge], time)
    for size, at in ((overshoot, 350e-9), (-sag, 1.2 * half / 2)):
        if size:
            volts += size * after[last] * np.exp(-(((t - edges[last] - at) / 90e-9) ** 2))
    angle = 2 * np.pi * c6_hz * t + random.uniform(0, 6)
    c6 = np.sin(angle) + 10 ** (second_dbc / 20) * np.cos(2 * angle)
    return vpp / 2 * volts + c6_vpp / 2 * c6 + random.normal(0, noise, len(t))


def air_phase(bits, rate, *, centre=4.234e6, deviation=282_240.0, ppm=0.0):
    """The phase of the up-link at each sample. `centre` and `deviation` may be given per bit."""
    bit = 1 / (BIT_RATE * (1 + ppm * 1e-6))
    hertz = centre + deviation * (2.0 * np.asarray(bits) - 1)
    turns = np.concatenate([[0], np.cumsum(hertz * bit)])
    t = np.arange(int(len(bits) * bit * rate)) / rate
    return 2 * np.pi * np.interp(t, np.arange(len(turns)) * bit, turns)


def air_gap(bits, rate=25e6, *, noise=0.005, telepowering=0.0, seed=1, **modulation):
    """The up-link has the amplitude 1."""
    phase = air_phase(bits, rate, **modulation)
    carrier = np.sin(2 * np.pi * 27.0973e6 / rate * np.arange(len(phase)) + 1)
    random = np.random.default_rng(seed)
    return np.sin(phase) + telepowering * carrier + random.normal(0, noise, len(phase))


def through_cable(volts, rate, loss_db):
    """The loss is that at the bit rate, and grows with the root of the frequency."""
    nepers = loss_db / 8.686 * np.sqrt(np.fft.rfftfreq(len(volts), 1 / rate) / BIT_RATE)
    return np.fft.irfft(np.fft.rfft(volts) * np.exp(-nepers * (1 + 1j)))[2000:-2000]


def digitise(volts, full_scale=25.0, bits=8):
    step = full_scale / 2 ** (bits - 1)
    return np.clip(np.rint(volts / step), -(2 ** (bits - 1)), 2 ** (bits - 1) - 1) * step


def write_wav(path, volts, rate, full_scale=25.0):
    codes = np.rint(np.asarray(volts) / full_scale * 32768).astype("<i2")
    with wave.open(str(path), "wb") as file:
        file.setparams((codes.size // len(codes), 2, int(rate), 0, "NONE", ""))
        file.writeframes(codes.tobytes())
    return path
