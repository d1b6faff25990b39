"""The relay drivers: what they put on the wire, and what the contacts do."""

import pytest

from drivers.wires import LAMP_DRIVERS, PROJECT, Recorder, patiently, until
from leubench import RigError
from leubench.rig._file import parse_rig
from leubench.rig._rig import Rig
from leubench.verification._performing.controls import Controls
from leubench_drivers._transports.serial import SerialLine
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._relays.modbus import CoilBoard, RegisterBoard, RtuLine
from leubench_stubs._relays.numato import NumatoBoard
from leubench_stubs._transports.server import HangUp


@pytest.fixture
def board(serve, driver):
    """A driver on a stub, with the relays and what the driver sent."""

    def start(name, stub, size=8, **settings):
        bank, sent = RelayBank(size), []
        port = serve(lambda: Recorder(stub(bank), sent)).url
        return driver(name, port=port, **{"timeout_s": 10, **settings}), bank, sent

    return start


def coils(bank, **options):
    return RtuLine({1: CoilBoard(bank, **options)})


def registers(bank):
    return RtuLine({1: RegisterBoard(bank)})


@pytest.mark.parametrize("name", LAMP_DRIVERS)
def test_a_write_leaves_the_relays_of_others_alone(name, virtual, driver):
    rig = virtual(lamps=name)
    entry = rig.file["lamps"]
    device, bank = driver(**entry, timeout_s=10), rig.site.lamps["red"][0]
    red, green, orange = entry["channels"].values()
    device.prepare({red: False, green: False})
    device.write({green: True})
    device.prepare({red: False, orange: False})
    device.write({red: True, orange: True})
    assert (device.read()[red], device.read()[orange]) == (True, True)
    assert bank.states == [True, True, True] + [False] * 5


@pytest.mark.parametrize("name", LAMP_DRIVERS)
def test_a_channel_that_the_board_lacks_is_refused(name, virtual, driver):
    entry = virtual(lamps=name).file["lamps"]
    device = driver(**entry, timeout_s=0.5 if name == "scpi-switch" else 10)
    with pytest.raises(RigError, match=r"no relay 99|no output 99|channel number"):
        device.prepare({99: False})


@pytest.mark.parametrize("name", [*LAMP_DRIVERS, "single coils"])
def test_no_aspect_more_permissive_than_both_ends_shows_on_the_way(name, virtual, stack):
    rig = virtual(lamps=name.replace("single coils", "modbus-relay"), readers="bench-link")
    if name == "single coils":
        rig.text = rig.text.replace("  gap_ms: 0", "  gap_ms: 0\n  single_writes: true")
    shown, planned = [], PROJECT.leus["A"]
    rig.site.leus["A"].harness = lambda lamps: shown.append(lamps) or lamps
    bench = Rig(parse_rig(rig.text.encode(), "virtual"))
    stack.callback(bench.close)
    controls = Controls(PROJECT, bench)
    speed = {frozenset({"green"}): 70, frozenset({"green", "orange"}): 25}
    aspects = [
        planned.aspects[aspect].lamps for aspect in ("stop", "2", "stop", "1", "2", "1", "2")
    ]
    before = frozenset()
    for pattern in aspects:
        shown.clear()
        controls.switch(planned, pattern)
        assert shown[-1] == pattern.lit
        allowed = max(speed.get(before, 0), speed.get(pattern.lit, 0))
        assert max(speed.get(lamps, 0) for lamps in shown) <= allowed, shown
        before = pattern.lit
    shown.clear()
    bench.close()
    assert shown[-1] == frozenset()
    assert frozenset({"green"}) not in shown


def test_modbus_frames_byte_for_byte(board):
    device, _, sent = board("modbus-relay", coils, coils=8, single_writes=True)
    device.prepare({0: False})
    device.write({0: True})
    assert [frame.hex(" ") for frame in sent] == [
        "01 01 00 00 00 08 3d cc",
        "01 05 00 00 ff 00 8c 3a",
    ]


def test_a_board_without_function_15_is_written_coil_by_coil(board):
    device, bank, _ = board("modbus-relay", lambda bank: coils(bank, functions=(1, 5)))
    device.prepare({0: False, 2: False})
    device.write({0: True, 2: True})
    assert not device.switches_at_once()
    assert bank.states[:3] == [True, False, True]


def test_r421a08_frames_have_the_command_in_the_high_byte(board):
    device, bank, sent = board("r421a08", registers)
    device.prepare({1: False})
    device.write({1: True})
    assert bank.states[0]
    device.write({1: False})
    assert [frame.hex(" ") for frame in sent] == [
        "01 03 00 01 00 01 d5 ca",
        "01 06 00 01 01 00 d9 9a",
        "01 06 00 01 02 00 d9 6a",
    ]


class EchoAndNoWrites:
    def __init__(self, line):
        self._line = line

    def feed(self, data):
        return data + (self._line.feed(data) if data[1] in (1, 3) else b"")


@pytest.mark.parametrize(
    ("name", "stub", "settings"),
    [("modbus-relay", coils, {"single_writes": True}), ("r421a08", registers, {})],
)
def test_the_echo_of_a_single_write_is_not_its_acknowledgement(name, stub, settings, board):
    settings = {**settings, "timeout_s": 0.05, "retries": 1}
    device, _, _ = board(name, lambda bank: EchoAndNoWrites(stub(bank)), **settings)
    patiently(lambda: device.prepare({1: False}))
    with pytest.raises(RigError, match=r"no (valid )?reply"):
        device.write({1: True})


def test_boards_on_one_line_share_it_and_must_agree_on_it(serve, driver):
    banks = {0: RelayBank(8), 63: RelayBank(8)}
    port = serve(lambda: RtuLine({unit: RegisterBoard(b) for unit, b in banks.items()})).url
    first, second = (driver("r421a08", port=port, unit=unit) for unit in banks)
    first.write({1: True})
    second.write({8: True})
    assert [bank.states.index(True) for bank in banks.values()] == [0, 7]
    with pytest.raises(RigError, match="`baudrate` is 19200 here, but 9600 for another device"):
        driver("r421a08", port=port, baudrate=19200)


def test_a_lost_connection_is_an_error_and_the_next_request_connects_anew(board):
    class Unplugged:
        pulled = False

        def __init__(self, bank):
            self._line = coils(bank)

        def feed(self, data):
            if Unplugged.pulled:
                Unplugged.pulled = False
                raise HangUp
            return self._line.feed(data)

    device, bank, _ = board("modbus-relay", Unplugged)
    device.prepare({0: False})
    Unplugged.pulled = True
    with pytest.raises(RigError, match="lost the connection"):
        device.write({0: True})
    device.write({0: True})
    assert bank.states[0]


def test_numato_takes_lower_case_hex_for_all_relays(board):
    device, _, sent = board("numato", NumatoBoard, 16, relays=16)
    device.prepare({1: False, 3: False, 11: False})
    device.write({1: True, 3: True, 11: True})
    assert sent[-1] == b"relay writeall 080a\r"


def test_numato_names_single_relays_from_ten_by_letters(board):
    device, _, sent = board("numato", NumatoBoard, 32, relays=32, single_writes=True)
    device.prepare({10: False, 31: False})
    device.write({31: True})
    assert device.read() == {10: False, 31: True}
    assert sent == [b"relay on V\r", b"relay read A\r", b"relay read V\r"]


def test_a_numato_of_another_size_is_not_written_to(board):
    device, bank, _ = board("numato", NumatoBoard, 16)
    with pytest.raises(RigError, match="gives 4 digits, not 2; check `relays`"):
        device.write({0: True})
    assert not any(bank.states)


def test_ctrl_c_during_a_request_leaves_no_reply_for_the_next_one(board, mischief, monkeypatch):
    device, bank, _ = board("modbus-relay", lambda bank: mischief.wrap(coils(bank)))
    device.prepare({0: False})
    mischief.start("late", times=1)

    def interrupt(*_):
        until(lambda: mischief.done)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(SerialLine, "read", interrupt)
        with pytest.raises(KeyboardInterrupt):
            device.read()
    bank.set({0: True})
    assert device.read() == {0: True}
