"""The balise commands as a user runs them."""

import json
import subprocess
import threading
from pathlib import Path

import pytest
import yaml

from leubench.programming._log.file import read_log
from leubench_drivers._link.messages import PROGRAM
from runs import PROJECT
from support import COMMAND, leubench
from workbench import LOG, NEW, OLD, command, held, states, workbench


@pytest.mark.parametrize("link", ["bench-link-can", "tool"])
def test_programming_over_each_kind_of_link(link):
    options = ("--rig", f"virtual:readers={link}", "--yes", "--json", "--reads", "2")
    sound = command("balise", "program", NEW, *options)
    assert (sound.status, sound.json["read"], sound.json["simulated"]) == (0, [NEW.hex], True)
    assert command("balise", "program", NEW, *options, "--fault", "power-loss").status == 3
    assert states() == {"SIM-9001": "good", "SIM-9002": "unproven"}


def test_a_telegram_in_a_file():
    Path("telegram.txt").write_text(f"# group 7\n{NEW.base64}\n")
    result = leubench("balise", "program", "telegram.txt", "--rig", "virtual", "--yes", "--json")
    assert (result.returncode, json.loads(result.stdout)["verdict"]) == (0, "pass")


def test_from_a_project_to_labels():
    env = {"LEUBENCH_BALISE_LOG": "store/log.jsonl"}
    result = leubench("balise", "batch", PROJECT, "--rig", "virtual", stdin="\n" * 6, env=env)
    assert result.returncode == 0
    assert "PASS (simulated)  6 of 6 balises are proven" in result.stdout
    labels = command("balise", "labels", PROJECT, "--log", "store/log.jsonl")
    assert (labels.status, "6 proven, simulated" in labels.err) == (0, True)


def test_a_kill_during_the_write_loses_nothing():
    with workbench() as bench:
        balise, written, killed = bench.lay("B1", OLD), threading.Event(), threading.Event()

        def hold(number, request, deliver):
            reply = deliver()
            if request.code == PROGRAM.code:
                written.set()
                killed.wait(120)
            return reply

        mend = bench.intercept(hold)
        Path("rig.yaml").write_text(yaml.safe_dump(bench.rig))
        arguments = ["balise", "program", NEW.hex, "--rig", "rig.yaml", "--yes"]
        with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.DEVNULL) as process:
            assert written.wait(120)
            process.kill()
        killed.set()
        mend()
        assert (held(balise), states()) == (NEW, {"B1": "unproven"})
        assert read_log(LOG).history.operations[0].ended is None
        assert (bench.run("balise", "restore", "--yes").status, held(balise)) == (0, OLD)
