"""Samples to bits, electrical measurements, and capture files."""

from typing import TYPE_CHECKING

from leubench.base import door

if TYPE_CHECKING:
    from leubench.waveform._accounting import wrong_bits
    from leubench.waveform._analysis import Analysis, analyse, analyse_capture
    from leubench.waveform._files.detect import open_capture
    from leubench.waveform._limits import (
        FEWEST_SEPARATING,
        MOST_SEPARATING,
        USUAL_LOAD,
        TestLoad,
        beyond_our_methods,
    )
    from leubench.waveform._plots.svg import render_sheet, render_svg
    from leubench.waveform._rates import parse_rate
    from leubench.waveform._samples import Capture, Interface, Waveform
else:
    __getattr__, __dir__ = door(globals())
