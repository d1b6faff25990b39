"""The `leubench` command: whatever happens, it ends in a message and one of four statuses."""

import io
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from leubench.base import InputError, RigError
from leubench.cli._output import BAD_INPUT, NO_VERDICT, tell

_INTERRUPTED = 130


def _run(arguments: list[str]) -> None:
    # Loading Typer takes longer than shaping or checking thousands of telegrams, so the plainest
    # spellings of these two go without it.
    words, output = arguments[2:], None
    if words[-2:-1] in (["-o"], ["--output"]):
        words, output = words[:-2], Path(words[-1])
    flags = {word for word in words if word.startswith("-")}
    sources = [word for word in words if word not in flags]
    match arguments[:2], sources:
        case ["telegram", "check"], [source] if flags <= {"--json"}:
            from leubench.cli._telegram_coding import check_telegrams

            check_telegrams(source, output, as_json="--json" in flags)
        case ["telegram", "shape"], [source] if flags <= {"--all"}:
            from leubench.cli._telegram_coding import Table, shape_telegrams

            shape_telegrams(source, Table(every="--all" in flags), output, as_json=False)
        case _:
            from leubench.cli._app import app

            app(prog_name="leubench")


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
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv[1:])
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
