"""Emulated devices that outlast a command, and the command run on them in the test's process."""

import io
import json
import signal
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest
import yaml
from typer.main import get_command

from leubench.cli._app import app
from leubench.cli._main import main
from leubench.programming._log.file import read_log
from leubench.programming._work_list.source import Wanted
from leubench.project._load import load_project
from leubench.telegram import encode, parse
from leubench_stubs._trackside.senders import Balise, shaped
from leubench_stubs._virtual_rig import VirtualRig

_BUILT = get_command(app)  # once, since that takes as long as a whole write
LOG = Path("leubench-balises.jsonl")


def telegram(speed=40, *, group=7, position=0, **header):
    header = {"M_VERSION": "2.0", "Q_MEDIA": "balise", "N_TOTAL": "2 balises", **header}
    header = {"M_MCOUNT": "255", **header, "NID_C": "999", "Q_LINK": "unlinked"}
    header |= {"NID_BG": str(group), "N_PIG": str(position)}
    packet = {"packet": "65", "Q_DIR": "nominal", "NID_TSR": str(position), "D_TSR": "10 m"}
    packet |= {"L_TSR": "100 m", "V_TSR": f"{speed} km/h"}
    return encode({"format": "short", "header": header, "packets": [packet]})


OLD, NEW = telegram(40), telegram(60)


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def text(self):
        return " ".join(f"{self.err} {self.out}".split())

    @property
    def json(self):
        return json.loads(self.out)


class _Keyboard(io.BytesIO):
    """Gives a line for each answer. A function among them is something that the operator does."""

    def __init__(self, answers):
        super().__init__()
        self._answers = iter(answers)

    def readline(self, _size=-1):
        for answer in self._answers:
            if isinstance(answer, str):
                return f"{answer}\n".encode()
            answer()
        return b""


def command(*arguments, answers=()):
    out, err, handler = io.StringIO(), io.StringIO(), signal.getsignal(signal.SIGTERM)
    words = [getattr(word, "hex", None) or str(word) for word in arguments]
    with (
        patch("leubench.cli._app.app", _BUILT),
        patch.object(sys, "argv", ["leubench", *words]),
        patch.object(sys, "stdin", io.TextIOWrapper(_Keyboard(answers), "utf-8")),
        patch.dict("os.environ", COLUMNS="200"),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as leaving,
    ):
        main()
    signal.signal(signal.SIGTERM, handler)
    return Result(leaving.value.code or 0, out.getvalue(), err.getvalue())


class Workbench:
    def __init__(self, virtual, rig):
        self.site, self.equipment, self.rig = virtual.site, virtual.equipment, rig
        self.place, self.link = virtual.equipment.workplace, virtual.equipment.link

    def lay(self, serial, holding=None, **more):
        self.place.balise = Balise(serial, shaped(holding), **more)
        return self.place.balise

    def run(self, *arguments, answers=()):
        # Opening a port again waits for pyserial's slow close, so each command gets a new one.
        text, link = yaml.safe_dump(self.rig), self.rig["balise_reader"]["port"]
        text = text.replace(link, self.equipment.serve(self.link.connect).url)
        Path("rig.yaml").write_text(text)
        return command(*arguments, "--rig", "rig.yaml", answers=answers)

    def program(self, *arguments, answers=()):
        return self.run("balise", "program", *arguments, answers=answers)

    def intercept(self, action):
        """`action(number, request, deliver)` stands in for each message on the bench link."""
        deliver, self.messages = self.link.deliver, []

        def counted(unit, request):
            self.messages.append(request.code)
            return action(len(self.messages) - 1, request, lambda: deliver(unit, request))

        self.link.deliver = counted
        return lambda: setattr(self.link, "deliver", deliver)


@contextmanager
def workbench(project=None, leus=(), faults=()):
    virtual = VirtualRig(project and load_project(project), leus, faults, {"readers": "bench-link"})
    with virtual as text:
        yield Workbench(virtual, yaml.safe_load(text) | {"power_on_s": 0})


def held(balise):
    return parse(balise.memory)


def states(path=LOG):
    history = read_log(path).history if path.exists() else None
    return {each.begun.serial: each.state for each in history.latest()} if history else {}


def work_list(path, **names):
    return Wanted(Path(path), names).any_list()
