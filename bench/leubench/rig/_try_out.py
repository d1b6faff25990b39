"""Opening each device of a rig, without moving a relay or switching a supply."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from leubench.base import InputError, RigError
from leubench.rig._file import DeviceSpec, RigSpec
from leubench.rig._protocols import Reader
from leubench.rig._rig import Rig


def try_out(spec: RigSpec, read: bool, listen: Callable[[dict[str, Any]], None]) -> dict[str, Any]:
    """`listen` hears of each device. The result is the JSON document of `rig check`."""
    if not spec.devices():
        raise InputError("names no device", spec.source)
    results = []
    with closing(Rig(spec)) as rig:
        for device in spec.devices():
            results.append(_try(rig, device, read))
            listen(results[-1])
    return {"ok": all(r["ok"] for r in results), "simulated": rig.simulated, "devices": results}


def _try(rig: Rig, device: DeviceSpec, read: bool) -> dict[str, Any]:
    result: dict[str, Any] = {"role": device.role, "driver": device.driver, "ok": False}
    result |= {"identity": None, "problem": None, "reading": None}
    try:
        opened = rig.device(device)
        result["identity"] = rig.identities[str(device)]
        if read and issubclass(device.factory, Reader):
            reading = opened.read()
            telegrams = [telegram.hex for telegram in reading.telegrams]
            result["reading"] = {
                "signal": reading.signal or bool(telegrams),
                "telegrams": telegrams,
            }
    except RigError as error:
        if not str(error).startswith(f"{device}: "):
            raise  # It concerns the whole rig, which is in use.
        result["problem"] = str(error).removeprefix(f"{device}: ")
        if rig.spec.supply and device in rig.spec.ports.values():
            result["problem"] += ". This command does not switch the LEU's supply on"
    return result | {"ok": result["problem"] is None}
