"""The CANopen output module: supervision both ways, and settings that would falsify read-back."""

import subprocess
import sys

import can
import pytest

from drivers.wires import SLCAN, Mischief, make, until
from leubench import RigError
from leubench_stubs._relays.canopen import OutputModule
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._transports.can import POLL_S, CanNetwork
from leubench_stubs._transports.server import HangUp

SAFE = {0: True, 1: False, 9: False}


@pytest.fixture
def module(stack):
    bank, network = RelayBank(16), CanNetwork()
    module = OutputModule(network, 10, bank)
    module.lit = lambda: [index for index, on in enumerate(bank.states) if on]
    stack.callback(module.close)
    return module


@pytest.fixture
def settings(module, serve, mischief):
    url = serve(lambda: mischief.wrap(module._network.connect()), POLL_S).url
    return {
        "bus": f"slcan:{url}",
        "bus_options": SLCAN,
        "node": 10,
        "timeout_s": 10,
        "heartbeat_ms": 10,
        "watchdog_ms": 60_000,
    }


@pytest.mark.parametrize("pdo", [True, False])
def test_outputs_in_two_bytes_move_at_once_only_by_pdo(pdo, module, settings, driver):
    device = driver("canopen", **settings, pdo=pdo)
    device.prepare(SAFE)
    device.write({0: False, 1: True, 9: True})
    assert device.read() == {0: False, 1: True, 9: True}
    assert (module.lit(), device.switches_at_once()) == ([1, 9], pdo)


def test_the_outputs_fall_to_the_safe_state_when_the_host_is_killed(module, settings, driver):
    script = (
        "import time; from leubench_drivers._relays.canopen import CanopenOutputs as Driver\n"
        f"device = Driver(Driver.Settings(**{settings | {'watchdog_ms': 1000}}))\n"
        f"device.prepare({SAFE}); device.write({{0: False, 1: True}}); time.sleep(60)"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as host:
        try:
            until(lambda: module.lit() == [1])
        finally:
            host.kill()
    until(lambda: module.lit() == [0])

    # The module still holds the dead host's aspect, and the next start must not light it.
    shown = []
    module._bank._changed = lambda: shown.append(module.lit())
    device = driver("canopen", **settings)
    device.prepare(SAFE)
    assert device.read() == SAFE
    assert shown == [[0]] * len(shown)


def test_a_tripped_watchdog_is_an_error_though_the_outputs_read_back_as_set(
    module, settings, driver
):
    device = driver("canopen", **settings)
    device.prepare(SAFE)
    device.write({0: False, 1: True})
    assert device.read()[1]
    module.objects[0x1016, 1] = (127 << 16 | 1).to_bytes(4, "little")
    until(lambda: module.lit() == [0])
    with pytest.raises(RigError, match="so its outputs may not be as set"):
        device.read()


def test_a_restart_is_an_error_for_good(module, settings, driver):
    device = driver("canopen", **settings)
    device.prepare(SAFE)
    with module._network.lock:
        module.restart()
    for _ in range(2):
        with pytest.raises(RigError, match="has restarted"):
            device.read()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({(0x1000, 0): (402).to_bytes(4, "little")}, "device profile 402, not CiA 401"),
        ({(0x6202, 1): b"\x02"}, "0x6202:01 inverts a channel"),
        ({(0x6208, 2): b"\xfd"}, "0x6208:02 masks a channel"),
        ({(0x1600, 2): bytes.fromhex("10011164")}, "set `pdo: false`"),
        ({(0x1400, 1): bytes.fromhex("0a020080")}, "set `pdo: false`"),
    ],
)
def test_a_module_that_is_set_up_otherwise_is_refused(changed, message, module, settings, driver):
    module.objects |= changed
    with pytest.raises(RigError, match=message):
        driver("canopen", **settings).prepare(SAFE)
    assert module.lit() == []


def test_the_error_values_of_other_outputs_stay(module, settings, driver):
    module.objects |= {(0x6206, 1): b"\x40", (0x6207, 1): b"\x42"}
    driver("canopen", **settings).prepare(SAFE)
    assert (module.objects[0x6206, 1], module.objects[0x6207, 1]) == (b"\x43", b"\x41")


def test_a_wrong_bit_rate_is_named(settings, driver):
    device = driver("canopen", **settings | {"timeout_s": 0.05}, bitrate=500_000)
    with pytest.raises(RigError, match=r"no valid reply from CANopen node 10 .* 500000 bit/s"):
        device.identity()


@pytest.mark.parametrize(("full_for", "timeout_s"), [(3, 10), (10**9, 0.1)])
def test_a_full_transmit_buffer_is_tried_again_but_not_for_ever(
    full_for, timeout_s, settings, driver, monkeypatch
):
    device = driver("canopen", **settings | {"timeout_s": timeout_s})
    bus, tries = device._node._can._bus, iter(range(10**9))
    send = bus.send

    def congested(frame):
        if next(tries) < full_for:
            raise can.CanOperationError("No buffer space available", 105)
        send(frame)

    monkeypatch.setattr(bus, "send", congested)
    if full_for == 3:
        assert "simulated output module" in device.identity()
    else:
        with pytest.raises(RigError, match=r"cannot send .* No buffer space"):
            device.identity()


def test_a_replugged_adapter_is_opened_anew(module, settings, serve, driver):
    class Unplugged:
        def feed(self, data):
            if data.startswith(b"t"):
                raise HangUp
            return b""

    adapters = iter([Unplugged(), Mischief().wrap(module._network.connect())])
    bus = f"slcan:{serve(lambda: next(adapters), POLL_S).url}"
    device = driver("canopen", **settings | {"bus": bus, "timeout_s": 0.1, "retries": 20})
    assert "simulated output module" in device.identity()


def test_an_unknown_interface_is_explained():
    with pytest.raises(RigError, match='no interface "slcn"; did you mean "slcan"'):
        make("canopen", bus="slcn:COM1", node=1)
