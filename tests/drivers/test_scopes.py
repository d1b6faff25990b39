"""The oscilloscope drivers: scaling, blocks, and proof of a new acquisition."""

import numpy as np
import pytest

from drivers.wires import SENDS, Recorder, patiently
from leubench import RigError
from leubench.telegram import shape
from leubench_stubs._transports.scpi import ScpiError

MAKES = ("keysight", "rigol")


@pytest.fixture
def scope(virtual, driver):
    def start(make, where="scope", **settings):
        rig = virtual(readers=f"{make}-{where}")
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
