"""How a rig file names a CAN bus. Kept apart, so that a serial rig never imports python-can."""

from typing import Annotated

from pydantic import AfterValidator, Field

from leubench.rig import Settings


def _interface_and_channel(name: str) -> str:
    if not all(name.partition(":")):
        raise ValueError("should be python-can's interface and channel, as in pcan:PCAN_USBBUS1")
    return name


BusName = Annotated[str, AfterValidator(_interface_and_channel)]
Node = Annotated[int, Field(ge=1, le=127)]


class BusSettings(Settings):
    bitrate: Annotated[int, Field(ge=10_000, le=1_000_000)] = 250_000
    bus_options: dict[str, str] = {}
    """Further arguments of the python-can interface."""
