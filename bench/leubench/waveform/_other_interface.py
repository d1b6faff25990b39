"""Telling that the probe is not where it is said to be."""

import numpy as np

from leubench.waveform._air_gap import fsk
from leubench.waveform._interface_c import dbpl
from leubench.waveform._samples import Interface, Window

_BANDS_HZ = {"c": (0.15e6, 0.8e6), "air": (3.6e6, 4.9e6)}
_EXCERPT_S, _EVERY_S = 20e-6, 1e-3
# The harmonics of C1 that fall on the up-link's tones have less than a fortieth of its power.
_STRONGER = 5

_ON_THE_CABLE = 'the probe is on the cable, since the signal is DBPL: use the interface "c"'
_IN_THE_AIR = 'the probe is in the air gap, since the signal is FSK: use the interface "air"'


def other_interface(window: Window, interface: Interface) -> str:
    """A hint if the samples hold the other interface's signal in place of this one's.

    The harmonics of C1 can decode as an up-link, so a telegram does not settle it.
    """
    volts, rate = window.samples.real, window.rate
    if np.iscomplexobj(window.samples) or rate < 0.999 * fsk.LOWEST_RATE:
        return ""
    size = round(_EXCERPT_S * rate)
    starts = np.arange(0, len(volts) - size, round(_EVERY_S * rate))
    excerpts = volts[starts[:, None] + np.arange(size)].astype(np.float64)
    excerpts -= excerpts.mean(axis=1, keepdims=True)
    power = (np.abs(np.fft.rfft(excerpts * np.hanning(size))) ** 2).sum(axis=0)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    cable, air = (power[(hertz > x) & (hertz < y)].sum() for x, y in _BANDS_HZ.values())
    if interface == "air" and cable > _STRONGER * air:
        bits, hint = dbpl.demodulate(volts, rate)[0], _ON_THE_CABLE
    elif interface == "c" and air > _STRONGER * cable:
        bits, hint = fsk.demodulate(fsk.to_baseband(volts, rate, 0)), _IN_THE_AIR
    else:
        return ""
    return hint if any(bits.stretches()) else ""
