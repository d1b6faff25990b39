"""The `leubench` command: whatever happens, it ends in a message and one of four statuses."""

import gc
import io
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from leubench.base import InputError, RigError
from leubench.cli._output import BAD_INPUT, NO_VERDICT, tell

_INTERRUPTED = 130


def _leave(status: int, message: str) -> NoReturn:
    with suppress(OSError):
        tell(message)
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again on its way out, and change the status.
        os._exit(status)
    sys.exit(status)


def main() -> None:
    # Nothing here gains from BLAS threads, and starting them slows NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Most of what a command builds lives long, and by default the collector goes over it too often.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Python gives `None` for a stream that was closed, and `print` then takes standard output.
    sys.stdout, sys.stderr = (each or io.StringIO() for each in (sys.stdout, sys.stderr))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from leubench.cli._app import app  # here, so that Ctrl-C while it loads is handled too

        app(prog_name="leubench")
    except InputError as error:
        _leave(BAD_INPUT, f"error: {error}")
    except RigError as error:
        _leave(NO_VERDICT, f"rig error: {error}")
    except OSError as error:
        where = error.filename or "input or output failed"
        _leave(BAD_INPUT if error.filename else NO_VERDICT, f"error: {where}: {error.strerror}")
    except KeyboardInterrupt:
        _leave(NO_VERDICT, "interrupted")
    except SystemExit as leaving:
        # Typer and Rich give Ctrl-C and a closed pipe statuses of their own; 1 would mean "failed".
        if leaving.code == _INTERRUPTED or isinstance(leaving.__context__, BrokenPipeError):
            _leave(NO_VERDICT, "interrupted")
        raise
    except Exception as error:
        if os.environ.get("LEUBENCH_DEBUG"):
            raise
        cause = f"{type(error).__name__}: {error}"
        _leave(NO_VERDICT, f"internal error: {cause}. LEUBENCH_DEBUG=1 shows where.")
