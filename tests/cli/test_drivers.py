"""`verify` over each driver, in this process, across processes, and from another package."""

import json
import shutil
import subprocess
import tomllib
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from drivers.wires import LAMP_DRIVERS, SENDS, SIGNAL
from leubench import InputError
from leubench.base._fixtures import fixture
from leubench.project._load import load_project
from leubench_stubs._rig.equipment import OPTIONS
from leubench_stubs._transports.server import LoopbackServer
from runs import run_on, run_virtual, served, words, write_rows
from support import COMMAND, ROOT, leubench

DEMO = fixture("demo/station.yaml")
PLUGIN = ROOT / "tests" / "drivers" / "example_plugin"


def smallest_leu(flashing):
    leus = [leu for leu in load_project(DEMO).leus.values() if leu.inputs]
    fitting = [leu for leu in leus if bool(leu.flashing_inputs) == flashing]
    return min(fitting, key=lambda leu: len(leu.aspects) * len(leu.outputs))


@pytest.fixture
def table():
    lamps = {"stop": "red", "1": "green", "2": "green+orange", "fault": "", "default": ""}
    rows = [["A", aspect, lit, "1", SENDS[aspect].hex] for aspect, lit in lamps.items()]
    return write_rows(Path("table.csv"), [["leu", "aspect", "lamps", "output", "telegram"], *rows])


@pytest.mark.parametrize(
    ("option", "value"),
    [(option, value) for option in ("lamps", "readers") for value in OPTIONS[option]],
)
def test_an_leu_of_the_demo_passes_over_each_driver(option, value):
    leu = smallest_leu(flashing=option == "lamps")
    run = run_virtual(DEMO, leus=[leu.id], **{"readers": "bench-link", option: value})
    assert run.verdict == "pass", words(run)
    assert run.counts()["pass"] == len(leu.aspects) * len(leu.outputs)
    make = "link" if value.startswith("bench") else value.partition("-")[0]
    assert any(f"({make}" in name for name in run.devices[0].identities)


@pytest.mark.parametrize("lamps", LAMP_DRIVERS)
def test_a_stuck_relay_is_the_rigs_error_on_each_board(lamps, table):
    run = run_virtual(table, faults=["stuck-relay=orange"], lamps=lamps, readers="bench-link")
    assert (run.verdict, run.counts()["fail"]) == ("error", 0)
    assert 'of lamp "orange" reads off but was set on' in words(run)


@pytest.mark.parametrize("readers", ["rigol-air", "tool"])
def test_one_wrong_bit_fails_over_each_kind_of_reader(readers, table):
    run = run_virtual(table, faults=["wrong-bit"], readers=readers)
    assert (run.verdict, run.counts()["fail"]) == ("fail", 1)


def test_the_default_virtual_rig_leaves_nothing_of_the_full_plan_untested(table):
    with served(table) as (virtual, text):
        run = run_on(text, table, "full")
        assert (run.verdict, set(run.counts())) == ("pass", {"pass"}), words(run)
        assert not virtual.site.leus["A"].running
        assert run_on(text, table).verdict == "pass", "the next run switches the supply on again"


@pytest.mark.parametrize("limits", ["supply_min_v: 99, supply_max_v: 137", "supply_max_v: 14"])
def test_the_virtual_leu_suits_the_projects_supply_limits(limits):
    steady = SIGNAL.read_text().replace("red(flashing)", "orange")
    Path("project.yaml").write_text(f"{steady}limits: {{{limits}}}\n")
    run = run_virtual(Path("project.yaml"), "power", readers="bench-link")
    assert (run.verdict, set(run.counts())) == ("pass", {"pass"}), words(run)
    assert any(step.volts for step in run.steps)


@contextmanager
def serving(*arguments):
    command = [*COMMAND, "serve", *map(str, arguments), "--output", "rig.yaml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert b"...\n" in (line.replace(b"\r", b"") for line in server.stdout)
            yield "rig.yaml"
        finally:
            server.kill()


def test_can_runs_through_slcan_across_processes(table):
    with serving(table, "--rig", "virtual:lamps=canopen,readers=bench-link-can") as rig:
        assert "port:" not in Path(rig).read_text()
        Path(rig).write_text(Path(rig).read_text().replace("simulated: true\n", ""))
        result = leubench("verify", table, "--rig", rig, "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, len(document["steps"])) == (0, 3)
    assert document["simulated"], "the devices say so, whatever the rig file does"


class ExampleDevice:
    def __init__(self, balise):
        self._balise = balise

    def feed(self, data):
        number, command = data.decode().split()
        reply = self._balise.sent() if command == "READ" else "simulated example reader"
        return f"{number} {reply or 'NONE'}\n".encode()


def test_a_driver_from_another_package_is_found_by_its_entry_point(table, tmp_path):
    project = tomllib.loads((PLUGIN / "pyproject.toml").read_text())["project"]
    installed = tmp_path / "site" / "leubench_example-1.0.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {project['name']}\n")
    for group, names in project["entry-points"].items():
        lines = [f"[{group}]", *(f"{name} = {target}" for name, target in names.items())]
        (installed / "entry_points.txt").write_text("\n".join(lines))
    shutil.copy(PLUGIN / "leubench_example.py", installed.parent)

    with served(table, faults=["dead-input=orange"]) as (virtual, _):
        device = ExampleDevice(virtual.site.ends["A", "1"])
        with closing(LoopbackServer(lambda: device)) as server:
            reader = {"driver": "example-reader", "port": server.url, "timeout_s": 20}
            rig = {"settle_s": 0, "lamps": virtual.equipment.rig["lamps"], "readers": {"1": reader}}
            Path("rig.yaml").write_text(json.dumps(rig))
            environment = {"PYTHONPATH": str(installed.parent)}
            result = leubench("verify", table, "--rig", "rig.yaml", "--json", env=environment)
    verdicts = {step["aspect"]: step["verdict"] for step in json.loads(result.stdout)["steps"]}
    assert (result.returncode, verdicts) == (1, {"stop": "pass", "1": "pass", "2": "fail"})


def test_one_unit_under_two_driver_names_cannot_stand_for_two_outputs():
    rows = [["A", "stop", "red", output, SENDS["stop"].hex] for output in "12"]
    write_rows(Path("table.csv"), [["leu", "aspect", "lamps", "output", "telegram"], *rows])
    rig = """
    lamps: {driver: numato, port: "loop://", channels: {red: 0}}
    readers:
      1: {driver: link-reader, port: "loop://"}
      2: {driver: link-watcher, port: "loop://"}
    """
    with pytest.raises(InputError, match="would have to read both output 1 of A and output 2"):
        run_on(rig, Path("table.csv"))
