import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import yaml
from serial.urlhandler import protocol_socket

from drivers.wires import PROJECT, Mischief, make
from leubench_stubs._rig import equipment as _equipment
from leubench_stubs._transports.server import LoopbackServer
from leubench_stubs._virtual_rig import VirtualRig


@pytest.fixture
def stack(monkeypatch):
    # pyserial sleeps for 0.3 s on closing a socket, which would be most of these tests' time.
    monkeypatch.setattr(protocol_socket, "time", SimpleNamespace(sleep=id, time=time.time))
    with ExitStack() as closing:
        yield closing


@pytest.fixture
def serve(stack):
    def start(connect, poll_s=None):
        server = LoopbackServer(connect, poll_s)
        stack.callback(server.close)
        return server

    return start


@pytest.fixture
def driver(stack):
    """Opens a driver by its name, or by its entry in a rig file."""

    def open_(driver, channels=None, cables=None, **settings):
        if "bus_options" in settings:
            settings["bus_options"] = {k: str(v) for k, v in settings["bus_options"].items()}
        device = make(driver, **settings)
        stack.callback(device.close)
        return device

    return open_


@pytest.fixture
def mischief():
    return Mischief()


@pytest.fixture
def virtual(stack, mischief, monkeypatch):
    """Starts the virtual rig, with `mischief` on every wire."""

    def spoilable(connect, poll_s=None):
        return LoopbackServer(lambda: mischief.wrap(connect()), poll_s)

    def start(project=PROJECT, faults=(), **options):
        monkeypatch.setattr(_equipment, "LoopbackServer", spoilable)
        rig = VirtualRig(project, (), faults, options)
        text = stack.enter_context(rig)
        site = rig.site

        def light(*lamps):
            bank = site.lamps["red"][0]
            bank.set({index: name in lamps for name, (_, index) in site.lamps.items()})

        return SimpleNamespace(
            text=text, file=yaml.safe_load(text), site=site, equipment=rig.equipment, light=light
        )

    return start
