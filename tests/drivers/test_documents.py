"""The specification of the bench link, the reference and the samples say what the code does."""

import re
from importlib.metadata import entry_points

import pytest

from drivers.wires import PROJECT, Recorder
from leubench.project._lamps import LampPattern
from leubench.project._leu_table import LeuTable
from leubench.rig import LoopStatus
from leubench.rig._file import _RigFile, load_rig, parse_rig
from leubench.telegram import UserData
from leubench_drivers._link import messages as link
from leubench_drivers._link.table import build_table, parse_table
from leubench_stubs._link.can_node import LinkNode
from leubench_stubs._link.line import Line
from leubench_stubs._link.reader import ModemPort
from leubench_stubs._rig.equipment import OPTIONS
from leubench_stubs._trackside.senders import Modem
from leubench_stubs._trackside.site import Site
from leubench_stubs._transports.can import CanNetwork
from support import ROOT

DRIVERS = [d for d in entry_points(group="leubench.drivers") if d.dist.name == "leubench"]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def examples(mark):
    return [bytes.fromhex(text) for text in re.findall(f"(?m)^{mark} (.*)", page("bench-link"))]


def crc32(data):
    value = 0xFFFFFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xEDB88320 * (value & 1)
    return value ^ 0xFFFFFFFF


@pytest.fixture
def line():
    port = ModemPort(Modem("42", 0, Site(PROJECT).cables["A", "1"], cut=True))
    port.identity["model"] = "LM1"
    line = Line()
    line.add(port)
    return line


def test_the_serial_examples_are_what_a_device_answers_however_the_bytes_are_cut(line):
    connection = line.connect()
    assert len(examples(">")) == 4
    for request, reply in zip(examples(">"), examples("<"), strict=True):
        packet = reply[1:-1].replace(b"\xdb\xdc", b"\xc0")
        assert crc32(packet[:-4]).to_bytes(4) == packet[-4:]
        assert b"".join(connection.feed(bytes([byte])) for byte in b"\xdbjunk" + request) == reply


def test_the_serial_examples_are_what_the_host_sends(line, serve, driver):
    sent = []
    port = serve(lambda: Recorder(line.connect(), sent)).url
    modem = driver("link-modem", port=port, timeout_s=20)
    modem._sequence = 0xFF
    assert modem.identity() == "LM1, serial number 42, firmware 1.0"
    modem.load_key(9)
    modem._sequence = 0x1BF
    assert modem.status() == LoopStatus(9, False)
    assert sent == examples(">")[:3]


def test_no_request_with_one_wrong_bit_is_acted_on(line):
    request = int.from_bytes(examples(">")[1][1:-1])
    assert not any(line.answer((request ^ 1 << bit).to_bytes(13)) for bit in range(13 * 8))
    assert line.units[0].modem.key == 0


def test_the_can_example_is_what_a_node_answers(line):
    network = CanNetwork()
    LinkNode(network, 1, line)
    adapter = network.connect()
    adapter.feed(b"O\r")
    frames = [
        f"T{identifier}8{data.replace(' ', '')}"
        for identifier, data in re.findall(r"(?m)^(18DA\w+)  (.*)", page("bench-link"))
    ]
    seen = []
    for frame in frames[::2]:
        seen += [frame, *adapter.feed(f"{frame}\r".encode()).decode().split()[1:]]
    assert (seen, line.units[0].modem.key) == (frames, 9)


def test_the_table_example():
    image = b"".join(examples("="))
    rows = {LampPattern.parse("green+red(flashing)"): (UserData("1" * 210),)}
    table = LeuTable(("red", "green"), ("1",), rows, (None,))
    assert (parse_table(image), build_table(table)) == (table, image)
    assert f"0x{crc32(image):08X}" in page("bench-link")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda image: image[:-1], "layout"),
        (lambda image: image + b"\0", "layout"),
        (lambda image: image[:-1] + b"\x01", "telegram that is not there"),
        (lambda image: image[:-3] + b"\x02\0\0", "impossible lamp pattern"),
        (lambda image: image[:-3] + b"\x04\0\0", "impossible lamp pattern"),
        (lambda image: image[:-11] + b"\x02" + image[-10:] * 2, "two rows for green"),
        (lambda image: image.replace(b"\x05green", b"\x03RED"), "a name twice"),
        (lambda image: image.replace(b"\x61\xcf", b"\x61\xce"), "breaks SUBSET-036"),
    ],
)
def test_a_table_that_is_unsound_or_ambiguous_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        parse_table(change(b"".join(examples("="))))


def test_every_command_is_specified_with_its_code():
    specified = re.findall(r"(?m)^\| 0x(\w\w) \| (\w+) \|", page("bench-link"))
    commands = [each for each in vars(link).values() if isinstance(each, link.Command)]
    assert specified == [(f"{command.code:02X}", command.name) for command in commands]


def test_every_key_setting_and_option_is_in_the_reference():
    settings = {key for driver in DRIVERS for key in driver.load().Settings.model_fields}
    names = {*_RigFile.model_fields, *settings, *(driver.name for driver in DRIVERS)}
    assert names - set(re.findall(r"`([\w-]+)`", page("rigs") + page("drivers"))) == set()
    options = {value for values in OPTIONS.values() for value in values}
    assert options - set(re.findall(r"`([\w-]+)`", page("emulation"))) == set()


def test_every_driver_has_a_sample_that_loads():
    rigs = [load_rig(path) for path in (ROOT / "fixtures" / "rigs").iterdir()]
    rigs.append(parse_rig(re.search("(?s)```yaml\n(.*?)```", page("rigs"))[1].encode(), "rigs.md"))
    used = {device.driver for rig in rigs for device in rig.devices()}
    assert used == {driver.name for driver in DRIVERS}


def test_the_driver_in_the_manual_is_the_tested_one():
    shown = re.search("(?s)```python\n(.*?)```", page("drivers"))[1]
    assert shown in (ROOT / "tests/drivers/example_plugin/leubench_example.py").read_text("utf-8")
