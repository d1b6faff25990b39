"""The virtual rig: a site and its equipment, served for as long as the context lasts."""

import json
from collections.abc import Container, Mapping, Sequence
from contextlib import ExitStack
from itertools import count

import yaml

from leubench.base import InputError
from leubench.project import Project
from leubench_stubs._faults.firmware_versions import VERSIONS, apply_versions
from leubench_stubs._faults.register import catalogue, inject
from leubench_stubs._rig.equipment import OPTIONS, Equipment
from leubench_stubs._trackside.senders import Balise
from leubench_stubs._trackside.site import Site

MAX_OUTPUTS = 200


class VirtualRig:
    OPTIONS = {**OPTIONS, **VERSIONS}
    faults = staticmethod(catalogue)

    def __init__(
        self,
        project: Project | None,
        leus: Sequence[str] = (),
        faults: Sequence[str] = (),
        options: Mapping[str, str] | None = None,
    ) -> None:
        self.site = Site(project, leus)
        if len(self.site.cables) > MAX_OUTPUTS:
            raise InputError(f"the virtual rig holds {MAX_OUTPUTS} outputs; choose LEUs with --leu")
        self._faults, self._options = faults, options or {}

    def __enter__(self) -> str:
        """Start the devices, and give the rig file that reaches them."""
        with ExitStack() as servers:
            self.equipment = Equipment(self.site, self._options, servers)
            apply_versions(self.equipment, self._options)
            for fault in self._faults:
                inject(fault, self.equipment)
            self.site.relays_moved()
            self._servers = servers.pop_all()
        rig = {key: value for key, value in self.equipment.rig.items() if value}
        # By way of JSON, so that settings which entries share are spelt out in each.
        return yaml.safe_dump(json.loads(json.dumps(rig)), sort_keys=False, allow_unicode=True)

    def lay_balise(self, kind: str, used: Container[str]) -> None:
        """As an operator would: a blank one of this type, with a serial number not used before."""
        serial = next(name for n in count(9001) if (name := f"SIM-{n}") not in used)
        blank = Balise(serial, None, kind="transparent" if kind == "transparent" else "fixed")
        self.equipment.workplace.balise = self.equipment.workplace.unpack(blank)

    def __exit__(self, *_: object) -> None:
        self._servers.close()
