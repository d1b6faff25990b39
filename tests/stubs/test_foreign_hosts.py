"""The stubs, driven by hosts that others wrote: what works on them is the real protocol."""

import re
import shutil
import subprocess
from contextlib import closing

import canopen
import pytest
import pyvisa

from drivers.wires import PROJECT, pseudo_terminal, until
from leubench_stubs._relays.canopen import OutputModule
from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._relays.modbus import CoilBoard, RegisterBoard, RtuLine
from leubench_stubs._relays.scpi_switch import SwitchUnit
from leubench_stubs._scopes.keysight import KeysightScope
from leubench_stubs._scopes.rigol import RigolScope
from leubench_stubs._trackside.site import Site
from leubench_stubs._transports.can import POLL_S, CanNetwork
from leubench_stubs._transports.server import LoopbackServer


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
def test_mbpoll_drives_both_kinds_of_modbus_board():
    coils, registers = RelayBank(16), RelayBank(8)
    with pseudo_terminal(RtuLine({1: CoilBoard(coils), 2: RegisterBoard(registers)})) as port:

        def mbpoll(options, *values):
            command = ["mbpoll", "-m", "rtu", "-P", "none", "-0", "-1", "-o", "10"]
            done = subprocess.run(
                [*command, *options.split(), port, *values], capture_output=True, text=True
            )
            return done.stderr.strip() or "".join(re.findall(r"\]:\s+(\d+)", done.stdout))

        mbpoll("-a 1 -t 0 -r 7", "1", "0", "1")
        mbpoll("-a 1 -t 0 -r 0", "1")
        assert [index for index, on in enumerate(coils.states) if on] == [0, 7, 9]
        assert mbpoll("-a 1 -t 0 -r 0 -c 10") == "1000000101"
        assert "Illegal data address" in mbpoll("-a 1 -t 0 -r 16")
        mbpoll("-a 2 -t 4 -r 3", "256")
        assert mbpoll("-a 2 -t 4 -r 1 -c 8") == "00100000"
        assert "Illegal function" in mbpoll("-a 2 -t 0 -r 1")


def test_canopens_master_drives_the_output_module():
    bank, bus, network = RelayBank(8), CanNetwork(), canopen.Network()
    network.NOTIFIER_CYCLE = 0.02
    with (
        closing(OutputModule(bus, 3, bank)),
        closing(LoopbackServer(bus.connect, POLL_S)) as server,
        network.connect(interface="slcan", channel=server.url, sleep_after_open=0),
    ):
        node = network.add_node(3, canopen.ObjectDictionary())
        node.sdo.RESPONSE_TIMEOUT = 10
        assert node.sdo.upload(0x1008, 0) == b"leubench simulated output module"
        with pytest.raises(canopen.SdoAbortedError, match="read only"):
            node.sdo.download(0x1000, 0, bytes(4))
        node.sdo.download(0x6207, 1, b"\x80")
        network.send_message(0x203, b"\x01")
        assert node.sdo.upload(0x6200, 1) == b"\x00", "a PDO counts only when operational"
        node.nmt.state = "OPERATIONAL"
        network.send_message(0x203, b"\x02")
        until(lambda: bank.states[1])
        node.sdo.download(0x1016, 1, bytes([20, 0, 9, 0]))
        network.send_message(0x709, b"\x05")
        until(lambda: node.emcy.log)
        assert node.emcy.log[0].code == 0x8130
        assert bank.states == [False] * 7 + [True]


@pytest.fixture
def visa():
    servers = []

    def open_(instrument):
        servers.append(LoopbackServer(instrument.connect))
        return pyvisa.ResourceManager("@py").open_resource(
            servers[-1].resource, read_termination="\n", write_termination="\n", timeout=20_000
        )

    yield open_
    for server in servers:
        server.close()


def test_pyvisas_own_block_reader_takes_the_keysight_waveform(visa):
    with visa(KeysightScope(list(Site(PROJECT).cables.values()))) as scope:
        scope.write(":CHANnel1:RANGe 56;:timebase:range 1e-3;:DIGitize CHANnel1")
        scope.write(":WAVeform:POINts 5000;FORMat BYTE")
        codes = scope.query_binary_values(":WAVeform:DATA?", "B")
        preamble = scope.query_ascii_values(":WAVeform:PREamble?")
        assert len(codes) == preamble[2] == 5000
        assert (max(codes) - min(codes)) * preamble[7] == pytest.approx(16 + 21.6, abs=1.5)
        scope.write(":NO:SUCH")
        assert scope.query("SYST:ERR?").startswith("-113")


def test_the_rigol_stub_has_the_traps_of_the_real_one(visa):
    with visa(RigolScope(list(Site(PROJECT).cables.values()))) as scope:
        scope.write(":STOP;:SINGle")
        statuses = [scope.query(":TRIGger:STATus?") for _ in range(4)]
        assert statuses == ["STOP", "WAIT", "TD", "STOP"], "at first it still reads as stopped"
        assert len(scope.query_binary_values(":WAVeform:DATA?", "B")) == 1200
        scope.write(":WAVeform:MODE RAW;STOP 250001")
        assert scope.query(":WAVeform:DATA?") == "#9000000000"


def test_the_switch_unit_takes_ranges_of_channels(visa):
    with visa(SwitchUnit([RelayBank(20), RelayBank(20)])) as unit:
        unit.write("ROUTe:CLOSe (@119:202,205)")
        assert unit.query("ROUT:CLOS? (@118:203,205)") == "0,1,1,1,1,0,1"
