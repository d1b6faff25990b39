"""What every package needs: errors, users' text and files, interrupts, and asking the operator."""

from typing import TYPE_CHECKING

from leubench.base._door import door

if TYPE_CHECKING:
    from leubench.base._clock import clock
    from leubench.base._errors import InputError, LeubenchError, RigError
    from leubench.base._file_names import file_stems
    from leubench.base._files import digest, replacing, require_empty, write_file
    from leubench.base._fixtures import fixture
    from leubench.base._interrupts import interruptible, postponed, uninterrupted
    from leubench.base._operator import (
        Consent,
        Declined,
        Operator,
        Unattended,
        require,
        require_blocked_track,
        require_free_lamps,
    )
    from leubench.base._schema import Schema, check_version, validate
    from leubench.base._text import (
        MAX_FILE_BYTES,
        MAX_NAME,
        MIB,
        bounded,
        choices,
        decode_text,
        find,
        fold,
        formula_guard,
        printable,
        quote,
        read_bytes,
        read_text,
        read_up_to,
        sniff_encoding,
        tidy,
    )
    from leubench.base._version import __version__
    from leubench.base._warnings import without_warnings
    from leubench.base._yaml import Document, Location, load_yaml, parse_yaml
else:
    __getattr__, __dir__ = door(globals())
