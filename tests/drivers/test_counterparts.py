"""The drivers against implementations that others wrote."""

import asyncio
import shutil
import subprocess
import threading
from pathlib import Path

import canopen
import numpy as np
import pytest
import yaml
from canopen.objectdictionary import UNSIGNED8, UNSIGNED16, UNSIGNED32, VISIBLE_STRING
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers.wires import SENDS, until
from leubench import RigError
from leubench.telegram import shape
from leubench_stubs._trackside.voltages import Electrical, interface_c

SIMULATION = f"{Path(__file__).with_name('instruments.yaml')}@sim"


@pytest.fixture
def pymodbus(stack):
    """Starts a server with 16 coils of which number 4 is on, and registers 1 to 8."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    for last in (loop.close, thread.join, lambda: loop.call_soon_threadsafe(loop.stop)):
        stack.callback(last)

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(30)

    async def listen(kind, options):
        def bits():
            return [SimData(0, values=[n == 4 for n in range(16)], datatype=DataType.BITS)]

        def words():
            return [SimData(1, values=[0, 1, 0, 0, 0, 0, 0, 0], datatype=DataType.REGISTERS)]

        device = SimDevice(7, (bits(), bits(), words(), words()))
        server = kind(device, framer=FramerType.RTU, **options)
        await server.serve_forever(background=True)
        return server

    def start(kind, **options):
        server = run(listen(kind, options))
        stack.callback(lambda: run(server.shutdown()))
        return server

    return start


@pytest.fixture(params=["socket", "pseudo-terminal"])
def modbus_port(request, stack, tmp_path):
    if request.param == "socket":
        server = request.getfixturevalue("pymodbus")(ModbusTcpServer, address=("127.0.0.1", 0))
        return f"socket://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
    if not shutil.which("socat"):
        pytest.skip("socat joins the two pseudo-terminals")
    ends = [tmp_path / "host", tmp_path / "board"]
    cable = stack.enter_context(subprocess.Popen(["socat", *(f"pty,rawer,link={e}" for e in ends)]))
    stack.callback(cable.terminate)
    until(lambda: all(end.exists() for end in ends))
    request.getfixturevalue("pymodbus")(ModbusSerialServer, port=str(ends[1]), baudrate=9600)
    return str(ends[0])


@pytest.mark.parametrize("single_writes", [False, True])
def test_the_coil_driver_against_pymodbus(single_writes, modbus_port, driver):
    settings = {"port": modbus_port, "unit": 7, "timeout_s": 5}
    board = driver("modbus-relay", **settings, single_writes=single_writes)
    board.prepare({2: False, 3: False, 11: False})
    board.write({2: True, 11: True})
    assert [coil for coil, on in board.read().items() if on] == [2, 4, 11]
    board.write({2: False, 3: True})
    assert [coil for coil, on in board.read().items() if on] == [3, 4, 11]
    with pytest.raises(RigError, match="exception 2: it has no such address"):
        board.prepare({500: False})


def test_the_register_driver_against_pymodbus(modbus_port, driver):
    """A plain server keeps the command as it is, where the board would read back 1."""
    board = driver("r421a08", port=modbus_port, unit=7, timeout_s=5)
    board.prepare({1: False, 2: False})
    assert board.read() == {1: False, 2: True}
    board.write({1: True})
    with pytest.raises(RigError, match="register 1 reads 256, so this is not an R421A08"):
        board.read()


def object_dictionary():
    objects = canopen.ObjectDictionary()
    entries = {
        0x1000: (UNSIGNED32, 0x00020191),
        0x1001: (UNSIGNED8, 0),
        0x1008: (VISIBLE_STRING, "canopen's LocalNode"),
        0x1017: (UNSIGNED16, 0),
        0x1016: (UNSIGNED32, [0]),
        0x1400: (UNSIGNED32, [0x205, 255]),
        0x1600: (UNSIGNED32, [0x62000108, 0x62000208]),
        0x6200: (UNSIGNED8, [0, 0]),
        0x6206: (UNSIGNED8, [0, 0]),
        0x6207: (UNSIGNED8, [0, 0]),
    }

    def variable(index, sub, kind, default):
        found = canopen.objectdictionary.ODVariable(f"{index:X}.{sub}", index, sub)
        found.data_type, found.default = kind, default
        return found

    for index, (kind, default) in entries.items():
        if not isinstance(default, list):
            objects.add_object(variable(index, 0, kind, default))
            continue
        record = canopen.objectdictionary.ODRecord(f"{index:X}", index)
        record.add_member(variable(index, 0, UNSIGNED8, len(default)))
        for sub, value in enumerate(default, 1):
            record.add_member(variable(index, sub, kind, value))
        objects.add_object(record)
    return objects


@pytest.mark.parametrize("pdo", [False, True])
def test_the_canopen_driver_against_canopens_local_node(pdo, stack, driver):
    network = canopen.Network()
    network.NOTIFIER_CYCLE = 0.02
    stack.enter_context(network.connect(interface="virtual", channel="local-node"))
    node, beats = network.create_node(5, object_dictionary()), []
    stack.callback(node.nmt.stop_heartbeat)
    node.nmt.state = "PRE-OPERATIONAL"
    network.subscribe(0x77F, lambda _, data, __: beats.append(bytes(data)))
    node.rpdo.read(from_od=True)

    def apply(received):  # LocalNode unpacks a PDO, and leaves it to its user to act on it.
        for each in received:
            node.set_data(each.index, each.subindex, each.data)

    node.rpdo[1].add_callback(apply)
    settings = {"timeout_s": 10, "heartbeat_ms": 20, "watchdog_ms": 20_000, "pdo": pdo}
    device = driver("canopen", bus="virtual:local-node", node=5, **settings)
    assert device.identity() == "CANopen node 5, canopen's LocalNode"
    device.prepare({0: True, 1: False, 10: False})
    device.write({0: False, 1: True, 10: True})
    assert device.read() == {0: False, 1: True, 10: True}
    assert [node.sdo[0x6200][sub].raw for sub in (1, 2)] == [0b010, 0b100]
    assert [node.sdo[index][1].raw for index in (0x6206, 0x6207)] == [0b11, 0b01]
    assert node.sdo[0x1016][1].raw == 0x007F_0000 + 20_000
    assert (node.nmt.state, beats[0]) == ("OPERATIONAL", b"\x05")


def test_the_supply_against_pyvisa_sim(driver):
    settings = {"resource": "TCPIP::supply::INSTR", "backend": SIMULATION, "ramp_s": 0}
    supply = driver("scpi-supply", **settings, channel=2, volts=24, max_volts=40)
    assert supply.identity() == "pyvisa-sim,supply,0,1"
    supply.switch(21.5)
    with pytest.raises(RigError, match="setting 35 V"):
        supply.switch(35)
    with pytest.raises(RigError, match=r"switched off but measures 21\.5 V"):
        supply.switch(None)  # which the simulation accepts, and does not do


def test_the_switch_against_pyvisa_sim(driver):
    switch = driver("scpi-switch", resource="TCPIP::switch::INSTR", backend=SIMULATION)
    switch.prepare({203: False, 101: False})
    switch.write({101: True, 203: False})
    assert switch.read() == {101: True, 203: False}
    with pytest.raises(RigError, match=r"switching \(@102\): -113"):
        switch.write({102: True})


def test_the_keysight_driver_against_pyvisa_sim(driver, tmp_path):
    """The simulation holds only text, so the samples are 26 letters, and few for its sake."""
    volts = interface_c(
        shape(SENDS["2"]).bits, Electrical(c6_vpp=0), 12_000, 6e6, np.random.default_rng(1)
    )
    block = "#512000" + np.rint(volts + 77).astype(np.uint8).tobytes().decode()
    replies = {
        "*OPC?": "1",
        ":SYST:ERR?": '+0,"No error"',
        ":WAV:PRE?": f"+0,+0,+12000,+1,{1 / 6e6:+.8E},-1.0E-03,+0,+1.0E+00,+3.0E+00,+80",
        ":WAV:DATA?": block,
    }
    scope = {
        "eom": {"TCPIP INSTR": {"q": "\n", "r": "\n"}},
        "dialogues": [{"q": query, "r": reply} for query, reply in replies.items()],
    }
    resources = {"TCPIP::scope::INSTR": {"device": "scope"}}
    file = tmp_path / "scope.yaml"
    file.write_text(yaml.dump({"spec": "1.1", "devices": {"scope": scope}, "resources": resources}))
    device = driver(
        "keysight-scope", resource="TCPIP::scope::INSTR", backend=f"{file}@sim", timeout_s=30
    )
    assert device.read().telegrams == (SENDS["2"],)
