"""The oscilloscope drivers: scaling, blocks, and proof of a new acquisition."""

import numpy as np
import pytest

from drivers.wires import SENDS, Recorder, patiently
from leubench import RigError
from leubench.base._clock import clock
from leubench.telegram import shape
from leubench_stubs._transports.scpi import ScpiError

MAKES = ("keysight", "rigol")


@pytest.fixture
def scope(virtual, driver):
    def start(make, where="scope", faults=(), **settings):
        rig = virtual(faults=faults, readers=f"{make}-{where}")
        rig.light("green")
        entry = {**rig.file["readers"]["A/1"][0], "timeout_s": 20, **settings}
        return driver(**entry), rig.equipment.scopes[0], rig

    return start


def measured(reading, name):
    return next(each.value for each in reading.measurements if each.name == name)


@pytest.mark.parametrize("make", MAKES)
def test_volts_and_time_are_scaled_as_the_preamble_says(make, scope):
    device, _, rig = scope(make)
    electrical = rig.site.cables["A", "1"].electrical
    electrical.c1_vpp, electrical.rate_ppm, electrical.polarity = 15.0, 150, -1
    reading = device.read()
    assert (reading.telegrams, reading.inverted) == ((SENDS["1"],), False)
    assert measured(reading, "c1_level") == pytest.approx(15.0, abs=0.4)
    assert measured(reading, "c1_rate") == pytest.approx(564_480 * 1.00015, rel=2e-5)


@pytest.mark.parametrize("make", MAKES)
def test_each_make_has_its_own_meaning_of_the_offset(make, scope):
    device, stub, rig = scope(make)
    rig.site.cables["A", "1"].dead = True
    stub.on(":CHANnel#:OFFSet", lambda n, _: setattr(stub._channel(n), "offset_v", 5.6))
    assert device._capture().waveform.volts.mean() == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("make", MAKES)
def test_a_pick_up_loop_reads_the_balise(make, scope):
    device, _, rig = scope(make, "air")
    rig.site.ends["A", "1"].broken = True
    assert (device.interface(), device.read().telegrams) == ("air", (SENDS["default"],))


def test_a_faint_telegram_is_not_taken_for_the_outputs_own(scope):
    device, _, rig = scope("keysight", test_load_ohm=None)
    electrical = rig.site.cables["A", "1"].electrical
    electrical.c1_vpp, electrical.c6_vpp = 2.0, 0.5
    with pytest.raises(RigError, match="crosstalk"):
        device.read()


def test_a_reading_holds_the_bits_as_they_were_shaped(scope):
    assert scope("keysight")[0].read().shaped == (shape(SENDS["1"]),)


def test_a_simulator_without_noise_may_repeat_itself_once_it_has_moved(scope):
    device, stub, rig = scope("keysight")
    sample = stub._sample

    def same_every_time(*arguments):
        stub._rng = np.random.default_rng(1)
        return sample(*arguments)

    stub._sample = same_every_time
    device.read()
    with pytest.raises(RigError, match="same samples"):
        device.read()
    rig.site.leus["A"].light(frozenset({"green", "orange"}))
    assert device.read().telegrams == device.read().telegrams == (SENDS["2"],)


@pytest.mark.parametrize("make", MAKES)
def test_a_silent_output_is_a_reading_though_it_triggers_nothing(make, scope):
    device, _, rig = scope(make)
    rig.site.cables["A", "1"].dead = True
    reading = device.read()
    assert (reading.telegrams, reading.signal) == ((), False)


@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        ("refuses", "Settings conflict|does not start a new acquisition|within 0.3 s"),
        ("frozen", "same samples as before"),
        ("drops", "WAV:DATA|within 0.3 s"),
    ],
)
def test_old_or_partial_samples_are_never_a_reading(make, trouble, message, scope):
    device, stub, _ = scope(make, timeout_s=20 if trouble == "frozen" else 0.3)
    assert patiently(device.read).telegrams == (SENDS["1"],)
    stub.trouble = trouble
    with pytest.raises(RigError, match=message):
        device.read()


@pytest.mark.parametrize("make", MAKES)
def test_a_capture_too_coarse_is_not_a_silent_output(make, scope):
    device, stub, _ = scope(make)
    stub.trouble = "shallow"
    with pytest.raises(RigError, match="the capture cannot be used"):
        device.read()


def verdicts(reading):
    return {each.name: each.verdict for each in reading.measurements if each.applies}


@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize(
    ("faults", "level"), [(["high-level=2"], 32), (["high-level=1.3", "scope-range=40"], 20.8)]
)
def test_a_level_that_clips_fails_with_its_true_value(make, faults, level, scope):
    reading = scope(make, faults=faults)[0].read()
    assert verdicts(reading)["c1_level"] == "fail"
    assert measured(reading, "c1_level") == pytest.approx(level, rel=0.02)


def test_a_sound_signal_that_clips_at_the_widest_range_is_spoilt(scope):
    reading = scope("keysight", faults=["scope-range=30"])[0].read()
    assert "fail" not in verdicts(reading).values()
    assert "c1_level" in [each.name for each in reading.measurements if each.spoilt]


def test_a_line_beyond_the_widest_range_is_not_silent(scope):
    device, _, rig = scope("keysight")
    rig.site.cables["A", "1"].volts = lambda _telegram, points, *_: np.full(points, 900.0)
    with pytest.raises(RigError, match="it is clipped"):
        device.read()


@pytest.mark.parametrize(("where", "range_v"), [("scope", 2), ("scope", 400), ("air", 400)])
def test_a_range_that_does_not_suit_the_signal_is_changed(where, range_v, scope):
    assert set(verdicts(scope("keysight", where, range_v=range_v)[0].read()).values()) <= {
        "pass",
        "not judged",
    }


@pytest.mark.parametrize(("gain", "verdict"), [(3, "fail"), (1, "not measurable")])
def test_a_second_capture_does_not_lift_what_clipped_in_the_first(gain, verdict, scope):
    device, _, rig = scope("keysight")
    device.read()
    cable = rig.site.cables["A", "1"]
    sound, once = cable.volts, [lambda volts: gain * volts + 15]
    cable.volts = lambda *arguments: (once.pop() if once else np.asarray)(sound(*arguments))
    assert verdicts(device.read())["c1_level"] == verdict
    assert verdicts(device.read())["c1_level"] == "pass"


@pytest.mark.parametrize("make", MAKES)
def test_a_probe_ratio_that_the_scope_lacks_is_applied_by_the_bench(make, scope):
    device, stub, _ = scope(make, faults=["scope-lacks-ratio=25"])
    assert measured(device.read(), "c1_level") == pytest.approx(16, abs=0.3)
    assert stub.execute(":CHAN1:PROB?") == b"+1.000000E+01\n"


def test_a_probe_ratio_that_is_changed_on_the_scope_is_set_again(scope):
    device, stub, _ = scope("keysight", probe=10)
    stub.fit_probes(10)
    device.read()
    stub.execute(":CHAN1:PROB 5")
    assert measured(device.read(), "c1_level") == pytest.approx(16, abs=0.3)


@pytest.mark.parametrize("make", MAKES)
def test_a_mode_that_the_scope_refuses_is_an_error_of_the_rig(make, scope):
    device, stub, _ = scope(make)

    def refuse(*_):
        raise ScpiError(-221, "Settings conflict")

    stub.on(":CHANnel#:COUPling", refuse)
    stub.on(":CHANnel#:COUPling?", lambda _: "GND")
    for _ in range(2):
        with pytest.raises(RigError, match='refuses :CHAN1:COUP DC, and stays at "GND"'):
            device.read()


def test_settings_are_sent_when_they_change_also_for_another_channel(scope, serve, driver):
    _, stub, _ = scope("keysight")
    sent = []
    entry = {"resource": serve(lambda: Recorder(stub.connect(), sent)).resource, "backend": "@py"}
    one = driver("keysight-scope", **entry, probe=10)
    other = driver("keysight-scope", **entry, channel=2, capture_ms=3)
    for device in (one, one, other, one):
        device.read()
    lines = b"".join(sent).decode().splitlines()
    assert [line[10:] for line in lines if ":TIM:RANG" in line] == ["0.004", "0.003", "0.004"]
    assert lines.count(":CHAN1:RANG 56") == lines.count(":CHAN1:PROB?") == 1


@pytest.mark.parametrize("make", MAKES)
def test_the_samples_were_taken_within_the_stated_times(make, scope):
    device, stub, _ = scope(make, faults=["scope-late=0.05"])
    listen, heard = stub._listen, []
    stub._listen = lambda number: heard.append(clock()) or listen(number)
    earliest, latest = device.read().taken
    assert heard[0] < earliest < heard[-1] < latest < clock()


@pytest.mark.parametrize(("where", "hint"), [("scope", '"c"'), ("air", '"air"')])
def test_a_probe_on_the_other_interface_is_an_error_of_the_rig(where, hint, scope):
    with pytest.raises(RigError, match=f"use the interface {hint}"):
        scope("keysight", where, ["probe-misplaced"])[0].read()


def test_a_link_reader_shows_a_wrong_bit_but_not_its_cause(virtual, driver):
    rig = virtual(faults=["bit-error"], readers="bench-link")
    (wrong,) = driver(**rig.file["readers"]["A/1"][0]).read().measurements
    assert (wrong.name, wrong.value, wrong.spoilt) == ("wrong_bits", 1, True)


class Reframed:
    def __init__(self, connection, change):
        self._connection, self._change = connection, change

    def feed(self, data):
        reply = self._connection.feed(data)
        return self._change(reply) if reply.startswith(b"#") else reply


@pytest.fixture
def reframed(scope, serve, driver):
    def start(change, **settings):
        _, stub, _ = scope("keysight")
        resource = serve(lambda: Reframed(stub.connect(), change)).resource
        return driver("keysight-scope", resource=resource, backend="@py", **settings)

    return start


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda block: block[:10] + b"\n" + block[11:], id="line feed in the data"),
        pytest.param(lambda block: block[:-1], id="no terminator"),
        pytest.param(lambda block: b"#0" + block[10:], id="indefinite length"),
    ],
)
def test_blocks_are_read_by_their_length(change, reframed):
    device = reframed(change, timeout_s=20)
    assert [device.read().telegrams for _ in range(2)] == [(SENDS["1"],)] * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda block: b"#800001000" + block[10:1010] + b"\n", "gives 1000 bytes where 100000"),
        (lambda block: block[:-1] + b"surplus\n", "unexpected reply"),
        (lambda block: b"+1.0,+2.0\n", "not a block of data"),
    ],
)
def test_a_block_of_another_length_is_refused(change, message, reframed):
    with pytest.raises(RigError, match=message):
        reframed(change, timeout_s=20).read()


def test_a_rigol_is_read_in_chunks_that_join_without_gap(scope, serve, driver):
    _, stub, _ = scope("rigol")
    sent = []
    resource = serve(lambda: Recorder(stub.connect(), sent)).resource
    settings = {"resource": resource, "backend": "@py", "timeout_s": 20}
    reading = driver("rigol-scope", **settings, chunk_points=130_000).read()
    lines = b"".join(sent).decode().splitlines()
    stops = [line.split()[1] for line in lines if line.startswith(":WAV:STOP")]
    assert stops == ["130000", "260000", "300000"] * 2  # the first reading captures twice
    assert (reading.telegrams, reading.coverage > 0.99) == ((SENDS["1"],), True)


def test_a_rigol_that_refuses_a_chunk_does_not_get_one_counted_twice(scope):
    device, stub, _ = scope("rigol", chunk_points=100_000)

    def refuse(point):
        if point != "1":
            raise ScpiError

    stub.on(":WAVeform:STARt", refuse)
    with pytest.raises(RigError, match="200000 bytes where 100000"):
        device.read()


def test_a_rigol_with_two_channels_shown_gets_a_depth_that_it_has(scope):
    device, stub, _ = scope("rigol")
    stub.execute(":CHAN3:DISP OFF;:CHAN4:DISP OFF")
    assert len(device._capture().codes) == 600_000


def test_a_depth_that_the_rigol_lacks_is_explained(scope):
    with pytest.raises(RigError, match="no memory depth of 123456; set `points`"):
        scope("rigol", points=123_456)[0].read()
