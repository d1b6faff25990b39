"""An imagined maker's command-line tool, for the drivers that wrap one. No real tool is like it.

It reaches an emulated device on loopback: `python -m leubench_stubs._tool PORT UNIT COMMAND`.
"""

import argparse
import secrets
import socket
import sys
from pathlib import Path
from typing import Any

from leubench_drivers import Deframer, frame
from leubench_drivers import link_messages as link
from leubench_stubs._transports.server import HOST


def _ask(options: argparse.Namespace, command: link.Command, **fields: object) -> Any:
    body = command.request.build(fields)
    request = link.Packet(options.unit, secrets.randbits(32), command.code, body)
    deframer = Deframer()
    with socket.create_connection((HOST, options.port), timeout=20) as connection:
        connection.sendall(frame(bytes(request)))
        while data := connection.recv(4096):
            for reply in filter(None, map(link.Packet.parse, deframer.feed(data))):
                if reply.body[0] != link.Status.DONE:
                    sys.exit(f"ERROR {link.Status(reply.body[0]).name}")
                return command.reply.parse(reply.body[1:])
    sys.exit("ERROR connection lost")


def _read(options: argparse.Namespace) -> str:
    bits = link.unpack_bits(_ask(options, link.CAPTURE, count=2046).bits)
    if not bits:
        return "NO SIGNAL"
    length = 341 if bits[341:] == bits[:-341] else 1023
    return f"TELEGRAM {link.pack_bits(bits[:length])['data'].hex().upper()}"


def _info(options: argparse.Namespace) -> str:
    found = _ask(options, link.BALISE).balise
    return (
        f"SERIAL {found.serial}\nTYPE {found.kind}\nMODEL {found.model}" if found else "NO BALISE"
    )


def _write(options: argparse.Namespace) -> str:
    data = bytes.fromhex(options.file.read_text("ascii"))
    bits = {"count": 1023 if len(data) == 128 else 341, "data": data}
    _ask(options, link.PROGRAM, serial=options.serial, telegram=bits)
    return "OK"


def main() -> None:
    commands = {
        "version": lambda _: "leubench simulated tool 1.0",
        "read": _read,
        "info": _info,
        "write": _write,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", type=int)
    parser.add_argument("unit", type=int)
    parser.add_argument("command", choices=commands)
    parser.add_argument("--serial")
    parser.add_argument("--file", type=Path)
    options = parser.parse_args()
    try:
        print(commands[options.command](options))
    except OSError as error:
        sys.exit(f"ERROR {error}")


if __name__ == "__main__":
    main()
