"""A file is replaced whole or not at all, and never by one of another kind."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from leubench import InputError
from leubench.base._files import write_file
from leubench.base._fixtures import fixture
from runs import PROJECT, SAMPLES, TABLE
from support import COMMAND
from workbench import NEW, OLD, command

LOG = ("--log", SAMPLES / "balise-log-v1.jsonl")
RECORD = SAMPLES / "record-v1.jsonl"
WRITERS = {
    "html": ("report", RECORD, "--format", "html"),
    "pdf": ("report", RECORD, "--format", "pdf"),
    "csv": ("report", RECORD, "--format", "csv"),
    "junit": ("report", RECORD, "--format", "junit"),
    "log": ("balise", "log", *LOG),
    "certificate": ("balise", "certificate", *LOG),
    "labels": ("balise", "labels", *LOG),
    "shape": ("telegram", "shape", NEW),
}
USERS = [
    PROJECT.read_bytes(),
    TABLE.read_bytes(),
    f"Gare de Bex\n\nSignal;Télégramme\nA;{NEW.hex}\n".encode("cp1252"),
    TABLE.read_text().encode("utf-16"),
    fixture("starter/rig.yaml").read_bytes(),
    RECORD.read_bytes(),
    b"PK\x03\x04 a workbook",
    b"%PDF-1.7 /Title (Plan de situation)",
    b"<!DOCTYPE html><html>a page of the user's</html>",
]


@pytest.mark.parametrize("name", WRITERS)
def test_a_command_replaces_its_own_output_and_no_users_file(name):
    out = Path("out.pdf")
    first = command(*WRITERS[name], "-o", out).status
    assert command(*WRITERS[name], "-o", out).status == first < 2
    for data in USERS:
        out.write_bytes(data)
        result = command(*WRITERS[name], "-o", out)
        assert (result.status, "out.pdf: is a" in result.err, out.read_bytes()) == (2, True, data)
    assert list(Path().iterdir()) == [out]


def test_a_report_does_not_replace_a_certificate():
    command(*WRITERS["certificate"], "-o", "paper.pdf")
    assert command(*WRITERS["pdf"], "-o", "paper.pdf").status == 2


def test_the_telegram_commands_replace_each_others_output():
    for words in (
        ("shape",),
        ("decode",),
        ("decode", "--yaml"),
        ("diff", OLD),
        ("decode", "--json"),
    ):
        assert command("telegram", *words, NEW, "-o", "out.txt").status < 2
    assert Path("out.txt").read_text().startswith("[")


def test_a_full_disk_leaves_the_old_file(monkeypatch):
    write_file(Path("out.txt"), b"old")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_file(Path("out.txt"), b"new")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"old"]


def shell(before, *arguments, after=""):
    script = f'{before} "$@" {after}'
    words = [shutil.which("sh"), "-c", script, "sh", *COMMAND, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, check=False)


posix = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")


@posix
def test_a_record_is_read_in_memory_that_follows_its_size():
    done = shell("ulimit -v 1000000;", "report", RECORD, "-o", "out.csv")
    assert (done.returncode, "Wrote" in done.stderr) == (0, True)


@posix
def test_closed_streams_change_neither_the_status_nor_the_json():
    verify = ("verify", TABLE, "--readings", TABLE)
    done = shell("", *verify, after=">&-")
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    done = shell("", *verify, "--json", after="2>&-")
    assert (done.returncode, done.stdout.count("\n"), done.stdout[0]) == (0, 1, "{")
