"""Saving the sound part of a damaged balise log."""

import hashlib
import os
from pathlib import Path
from tempfile import TemporaryDirectory

from leubench.base import InputError, write_file
from leubench.evidence import Damaged, Journal, now
from leubench.programming._log.entries import Lost
from leubench.programming._log.file import FORMAT, BaliseLog, history_of, log_contents, read_log
from leubench.verification import operator_name


def recover_log(damaged: Path, output: Path, operator: str | None) -> BaliseLog:
    """The new log appears whole or not at all, since without its last entry it would mislead."""
    if os.path.lexists(output):
        raise InputError("exists already; give a new name for the recovered log", output)
    try:
        log_contents(damaged)
    except Damaged as damage:
        sound, line = damage.sound, damage.line
    else:
        raise InputError("is not damaged, so there is nothing to recover", damaged)
    if not sound.entries:
        raise InputError("has no sound line, so there is nothing to recover", damaged, line)
    FORMAT.head(sound)
    history_of(sound)
    with damaged.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    name = operator_name(operator)
    lost = Lost(time=now(), operator=name, file=damaged.name, sha256=sha256, line=line)
    with TemporaryDirectory() as folder:
        draft = Path(folder, "log")
        with Journal(draft, "new") as journal:
            FORMAT.begin(journal, recovered=len(sound.entries))
            for _, entry in sound.entries[1:]:
                journal.append(entry)
            BaliseLog(draft, journal=journal).store(lost)
        write_file(output, draft.read_bytes())
    return read_log(output)
