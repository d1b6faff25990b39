"""What the driver tests share: a small project, and wires that misbehave."""

import os
import select
import threading
import time
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path

from leubench import RigError
from leubench.project._load import load_project

SIGNAL = Path(__file__).with_name("signal.yaml")
PROJECT = load_project(SIGNAL)
SENDS = PROJECT.leus["A"].outputs["1"].telegrams
LAMP_DRIVERS = ("modbus-relay", "r421a08", "numato", "canopen", "scpi-switch")
JUNK = b"\x00\xff\xfe\x01\x81garbage\xdb\xc0\x03\r\n"
SLCAN = {"sleep_after_open": "0", "timeout": "0.02"}


def make(driver, **settings):
    factory = entry_points(group="leubench.drivers")[driver].load()
    return factory(factory.Settings(**settings))


def until(condition, seconds=30):
    deadline = time.perf_counter() + seconds
    while not condition():
        assert time.perf_counter() < deadline, "it never happened"
        time.sleep(0.005)


def patiently(call):
    """For a sound device behind a short timeout, which a busy machine may miss."""
    deadline = time.perf_counter() + 60
    while time.perf_counter() < deadline:
        try:
            return call()
        except RigError:
            continue
    return call()


class Mischief:
    """Spoils the next `times` replies on every connection that it wraps."""

    def __init__(self, kind=None, times=float("inf")):
        self.kind, self.times, self.done = kind, times, 0

    def start(self, kind, times=float("inf")):
        self.kind, self.times, self.done = kind, times, 0

    def wrap(self, connection):
        return _Spoilt(self, connection)


class _Spoilt:
    def __init__(self, mischief, connection):
        self._mischief, self._connection, self._held = mischief, connection, b""

    def feed(self, data):
        mischief, reply = self._mischief, self._connection.feed(data)
        if not data:  # a heartbeat
            return b"" if self._held or mischief.kind in ("missing", "loopback") else reply
        held, self._held = self._held, b""
        if mischief.kind is None or mischief.done >= mischief.times or not reply.strip(b"zZ\r"):
            return held + reply
        mischief.done += 1
        if mischief.kind == "late":  # The adapter holds each reply until the next request.
            self._held = reply
            return held
        middle = len(reply) // 2
        spoilt = {
            "junk": JUNK + reply,
            "echo": data + reply,
            "loopback": data,
            "truncated": reply[:middle],
            "missing": b"",
            "garbled": bytes(byte ^ 0x95 for byte in reply),
        }
        return held + spoilt[mischief.kind]


class Recorder:
    def __init__(self, connection, log):
        self._connection, self._log = connection, log

    def feed(self, data):
        self._log.append(data)
        return self._connection.feed(data)


@contextmanager
def pseudo_terminal(connection):
    """A device behind a real terminal driver. Gives the name of its port."""
    import tty

    master, slave = os.openpty()
    tty.setraw(slave)
    stop = threading.Event()

    def pump():
        while not stop.is_set():
            data = os.read(master, 4096) if select.select([master], [], [], 0.01)[0] else b""
            os.write(master, connection.feed(data))

    thread = threading.Thread(target=pump, daemon=True)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        stop.set()
        thread.join(5)
        os.close(master)
        os.close(slave)
