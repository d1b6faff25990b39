"""Devices on the bench link: what the host believes of them, and what it does not."""

from dataclasses import replace
from itertools import count

import pytest

from drivers.wires import PROJECT, SENDS
from leubench import RigError
from leubench.project._lamps import LampPattern
from leubench.project._leu_table import table_of
from leubench.rig import BaliseIdentity, LoopStatus
from leubench.telegram import shape
from leubench_drivers._link import messages as link
from leubench_drivers._link.messages import Status, pack_bits
from leubench_stubs._link.line import Refusal
from leubench_stubs._link.reader import ModemPort
from leubench_stubs._trackside.senders import Modem
from leubench_stubs._transports.server import HangUp

TABLE = table_of(PROJECT.leus["A"])
OTHER = replace(TABLE, rows=dict.fromkeys(TABLE.rows, (SENDS["1"],)))
LONG, SHORT = shape(SENDS["1"]).bits, shape(SENDS["2"]).bits
both_carriers = pytest.mark.parametrize("rig", ["bench-link", "bench-link-can"], indirect=True)


@pytest.fixture
def rig(request, virtual, driver):
    rig = virtual(readers=getattr(request, "param", "bench-link"))
    rig.open = lambda entry, **settings: driver(**{**entry, "timeout_s": 10, **settings})
    rig.stub = lambda entry: rig.equipment.link.units[entry["unit"] - 1]
    rig.cable, rig.air = rig.file["readers"]["A/1"]
    rig.port = rig.file["ports"]["A"]
    return rig


def hand_over(rig, bits, **fields):
    clock = count(1)

    def capture(_):
        now = next(clock)
        return {
            "asked_us": now,
            "began_us": now,
            "repowered": True,
            "bits": pack_bits(bits),
        } | fields

    rig.stub(rig.air).on(link.CAPTURE, capture)
    return rig.open(rig.air)


@both_carriers
def test_a_reading_holds_the_bits_as_they_were_on_the_wire(rig):
    rig.light("green")
    reading = rig.open(rig.air).read()
    assert (reading.telegrams, reading.shaped) == ((SENDS["1"],), (shape(SENDS["1"]),))
    assert (reading.signal, reading.inverted, reading.coverage) == (True, False, 1)


def test_inverted_bits_are_told(rig):
    reading = hand_over(rig, (LONG * 3)[:2560].translate({48: 49, 49: 48})).read()
    assert (reading.telegrams, reading.inverted) == ((SENDS["1"],), True)


@pytest.mark.parametrize(
    ("bits", "telegrams", "signal", "unbroken"),
    [
        pytest.param("", "", False, False, id="silence"),
        pytest.param(
            (LONG[:500] + "10"[int(LONG[500])] + LONG[501:]) * 2, "", True, False, id="bit"
        ),
        pytest.param(LONG, "", True, False, id="one copy, without the extra bits"),
        pytest.param((SHORT * 4)[:1280], "2", True, False, id="ends half way"),
        pytest.param(SHORT * 4 + "1" * 100 + SHORT * 4, "2", True, True, id="separating run"),
        pytest.param(SHORT * 3 + "1" * 400 + SHORT * 4, "2", True, False, id="run too long"),
        pytest.param(SHORT * 2 + "0" * 96 + LONG * 2, "21", True, True, id="switch"),
    ],
)
def test_the_host_runs_the_receiver_itself(bits, telegrams, signal, unbroken, rig):
    reading = hand_over(rig, bits).read()
    assert reading.telegrams == tuple(SENDS[aspect] for aspect in telegrams)
    assert (reading.signal, reading.coverage >= 0.95) == (signal, unbroken)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"asked_us": 900, "began_us": 899}, "received before the request"),
        ({"asked_us": 7, "began_us": 7}, "received before the request"),
        ({"repowered": False}, "did not power the balise anew"),
    ],
)
def test_a_capture_that_is_not_provably_new_is_refused(fields, message, rig):
    reader = hand_over(rig, LONG * 3, **fields)
    with pytest.raises(RigError, match=message):
        [reader.read() for _ in range(2)]


@both_carriers
def test_a_watcher_stamps_every_change(rig):
    rig.site.leus["A"].firmware.separating_bits = 77
    watcher = rig.open(rig.cable)
    rig.light("green", "orange")
    rig.light("green")
    watcher.start_watching()
    rig.light("green", "orange")
    assert len(watcher.changes()) == 2
    rig.site.power(0)
    rig.site.power(24)
    changes = watcher.changes()
    assert [(c.telegram, c.separating_bits) for c in changes] == [
        (SENDS["1"], None),
        (SENDS["2"], 77),
        (None, None),
        (SENDS["2"], None),
    ]
    assert changes[0].time_s == 0 < changes[1].time_s < changes[3].time_s
    watcher.start_watching()
    assert [change.telegram for change in watcher.changes()] == [SENDS["2"]]


def test_a_watcher_that_lost_changes_or_restarted_is_an_error(rig):
    watcher = rig.open(rig.cable)
    watcher.start_watching()
    for _ in range(101):
        rig.light("green")
        rig.light("green", "orange")
    with pytest.raises(RigError, match="changes were lost"):
        watcher.changes()
    rig.stub(rig.cable)._watch = None
    with pytest.raises(RigError, match="may have restarted"):
        watcher.changes()


@pytest.mark.parametrize(
    ("event", "total", "message"),
    [
        ({"time_us": 0, "bits": pack_bits("01" * 550)}, 1, "not in the bits that it gives"),
        ({"time_us": 5, "bits": pack_bits("")}, 1, "out of order"),
        (None, 1, "lost changes"),
        (None, 0, "lost changes"),
    ],
)
def test_a_watchers_word_is_checked(event, total, message, rig):
    reply = {"total": total, "present": bool(event), "event": event and {"separating": 0, **event}}
    rig.stub(rig.cable).on(link.EVENT, lambda _: reply)
    watcher = rig.open(rig.cable)
    watcher.start_watching()
    with pytest.raises(RigError, match=message):
        watcher.changes()


def test_a_unit_of_another_kind_is_asked_nothing_more(rig):
    with pytest.raises(RigError, match="has the role reader, not programmer"):
        rig.open(rig.air, driver="link-programmer").program(SENDS["1"], "SIM-9001")


@both_carriers
def test_the_service_port_reads_and_loads_the_table(rig):
    port, leu = rig.open(rig.port), rig.site.leus["A"]
    leu.firmware.version = "2.1"
    rig.light("green", "orange")
    assert (port.firmware(), port.sensed()) == ("2.1", LampPattern.parse("green+orange"))
    assert port.read_table() == TABLE
    port.load_table(OTHER)
    assert port.read_table() == leu.table == OTHER
    assert rig.open(rig.cable).read().telegrams == (SENDS["1"],)
    leu.table = None
    assert port.read_table() is None


def test_a_load_cut_at_any_message_leaves_the_old_table_or_the_whole_new_one(rig, monkeypatch):
    monkeypatch.setattr(link, "CHUNK", 64)
    port, leu, line = rig.open(rig.port), rig.site.leus["A"], rig.equipment.link
    port.identity()
    held = []
    for cut_at in count():
        moments = count()

        def deliver(unit, request, cut_at=cut_at, moments=moments):
            if next(moments) == cut_at:
                raise HangUp
            reply = unit.answer(request)
            if next(moments) == cut_at:
                raise HangUp
            return reply

        line.deliver, leu.table = deliver, TABLE
        try:
            port.load_table(OTHER)
            break
        except RigError:
            held.append(leu.table)
    assert len(held) > 10
    assert held == [TABLE] * (len(held) - 1) + [OTHER]


@pytest.mark.parametrize("command", [link.TABLE_DATA, link.TABLE_READ])
def test_a_table_damaged_in_the_device_fails_its_checksum(command, rig):
    def damaged(packet):
        return replace(packet, body=packet.body[:-1] + bytes([packet.body[-1] ^ 1]))

    def deliver(unit, request):
        if request.code != command.code:
            return unit.answer(request)
        if command is link.TABLE_DATA:
            return unit.answer(damaged(request))
        return damaged(unit.answer(request))

    rig.equipment.link.deliver = deliver
    port = rig.open(rig.port)
    with pytest.raises(
        RigError, match=r"did not arrive as it was sent|does not match its checksum"
    ):
        port.load_table(OTHER) if command is link.TABLE_DATA else port.read_table()
    assert rig.site.leus["A"].table == TABLE


def test_an_unpowered_leu_does_not_answer(rig):
    rig.site.power(0)
    with pytest.raises(RigError, match="no reply from bench link unit"):
        rig.open(rig.port, timeout_s=0.05).firmware()


@both_carriers
def test_the_modem_tells_key_and_message(rig):
    unit = rig.equipment.link.add(ModemPort(Modem("SIM-M", 5, rig.site.cables["A", "1"])))
    modem = rig.open(rig.air, driver="link-modem", unit=unit)
    rig.light("green")
    modem.load_key(9)
    assert (modem.status(), modem.interface()) == (LoopStatus(9, True), "loop")
    assert modem.read().telegrams == (SENDS["1"],)
    rig.site.power(0)
    assert (modem.status().sending, modem.read().signal) == (False, False)
    with pytest.raises(RigError, match="no key 16"):
        modem.load_key(16)


@both_carriers
def test_the_programmer_writes_only_the_balise_that_is_named(rig):
    programmer, reader = rig.open(rig.file["programmer"]), rig.open(rig.file["balise_reader"])
    place, powered = rig.equipment.workplace, []
    place.powered_up = lambda: powered.append(True)
    assert programmer.balise() == BaliseIdentity("fixed", "simulated balise", "SIM-9001")
    with pytest.raises(RigError, match=r"another serial number \(SIM-9001\)"):
        programmer.program(SENDS["1"], "SIM-9002")
    assert reader.read().telegrams == ()
    programmer.program(SENDS["1"], "SIM-9001")
    assert programmer.read().telegrams == reader.read().telegrams == (SENDS["1"],)
    assert len(powered) == 3
    place.balise = None
    assert programmer.balise() is None
    with pytest.raises(RigError, match="there is no balise"):
        programmer.program(SENDS["1"], "SIM-9001")


def test_a_write_whose_reply_is_lost_is_carried_out_once(rig, mischief):
    writes = []
    rig.equipment.workplace.write = lambda balise, bits: writes.append(bits)
    programmer = rig.open(rig.file["programmer"], timeout_s=0.05, retries=20)
    programmer.identity()
    mischief.start("missing", times=2)
    programmer.program(SENDS["1"], "SIM-9001")
    assert (writes, mischief.done) == ([LONG], 2)


def test_a_busy_device_is_waited_for_but_not_for_ever(rig):
    turns = []

    def slow(balise, bits):
        turns.append(bits)
        if len(turns) != 3:
            raise Refusal(Status.BUSY)

    rig.equipment.workplace.write = slow
    rig.open(rig.file["programmer"], retries=0).program(SENDS["1"], "SIM-9001")
    assert len(turns) == 3
    with pytest.raises(RigError, match="busy with PROGRAM"):
        rig.open(rig.file["programmer"], busy_s=0.05).program(SENDS["1"], "SIM-9001")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda reply: replace(reply, unit=reply.unit + 1), "no valid reply|no reply"),
        (lambda reply: replace(reply, sequence=reply.sequence ^ 1), "no valid reply|no reply"),
        (lambda reply: replace(reply, version=2), "does not speak version 1"),
        (lambda reply: replace(reply, body=reply.body[:-1]), "malformed reply"),
        (lambda reply: replace(reply, body=reply.body + b"!"), "malformed reply"),
        (lambda reply: replace(reply, body=b"\x63\x1b[2J"), r"status 99 \(\\x1b\[2J\)"),
    ],
)
def test_a_reply_counts_only_if_it_is_the_one_asked_for(change, message, rig):
    rig.equipment.link.deliver = lambda unit, request: change(unit.answer(request))
    with pytest.raises(RigError, match=message):
        rig.open(rig.air, timeout_s=0.05 if "no reply" in message else 10).identity()
