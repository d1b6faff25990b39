"""Balise groups for a temporary speed restriction (ZBMS design rules, clause 6.23).

Positions are in metres along the direction of travel, from the first group's reference balise.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

from leubench.base import InputError, choices, quote
from leubench.project import Project, all_telegrams
from leubench.telegram import SYSTEM_VERSIONS, decode

SPEED_STEP_KMH = 5
REACH_M = 1360
"""How far a group supervises. The clause does not say from where this counts; counted from the
group, as here, it holds on either reading."""
OVERLAP_M = 40
"""By which a further group comes before the end of that reach: the confidence interval over it
(5 m + 2 %, clause 6.11) and the length of a group (up to 6 m, clause 4.2.1)."""
_GROUP_PITCH_M = 14  # A group of up to 6 m, and 8 m to the next (clause 4.2.1).
_LONGEST_M = 100_000
_HIGHEST_NID_BG = 16382


@dataclass(frozen=True)
class Site:
    """One group of two fixed balises."""

    name: str
    nid_bg: int
    position_m: int
    packet: dict[str, str]


@dataclass(frozen=True)
class Restriction:
    speed_kmh: float
    distance_m: float
    """From the first group, at the warning signal, to the start of the restriction."""
    length_m: float
    direction: Literal["nominal", "reverse"]
    nid_c: int
    first_nid_bg: int
    nid_tsr: int
    m_version: str
    train_length_m: float = 0

    def __post_init__(self) -> None:
        for name, value, lowest, highest in (
            ("--speed", self.speed_kmh, SPEED_STEP_KMH, 600),
            ("--distance", self.distance_m, 0, REACH_M - 1),
            ("--length", self.length_m, 1, _LONGEST_M),
            ("--train-length", self.train_length_m, 0, REACH_M),
            ("--nid-c", self.nid_c, 0, 1023),
            ("--nid-bg", self.first_nid_bg, 0, _HIGHEST_NID_BG),
            ("--nid-tsr", self.nid_tsr, 0, 126),
        ):
            if not lowest <= value <= highest:
                raise InputError(f"{name} must be from {lowest} to {highest}, not {value:g}")
        if self.m_version not in SYSTEM_VERSIONS:
            hint = choices("", SYSTEM_VERSIONS)
            raise InputError(f"--m-version cannot be {quote(self.m_version)}; {hint}")
        if (last := self.sites()[-1].nid_bg) > _HIGHEST_NID_BG:
            raise InputError(f"the last group would need NID_BG {last}; give a lower --nid-bg")

    @property
    def supervised_kmh(self) -> int:
        return int(self.speed_kmh // SPEED_STEP_KMH) * SPEED_STEP_KMH

    @property
    def start_m(self) -> int:
        return math.floor(self.distance_m)

    @property
    def end_m(self) -> int:
        return math.ceil(self.distance_m + self.length_m)

    def sites(self) -> list[Site]:
        """The groups in the order in which a train passes them; the last one revokes."""
        positions = [0]
        while positions[-1] + REACH_M < self.end_m:
            positions.append(positions[-1] + REACH_M - OVERLAP_M)
        common = {"Q_DIR": self.direction, "NID_TSR": str(self.nid_tsr)}
        sites = []
        for number, at in enumerate(positions):
            start, end = max(self.start_m, at), min(self.end_m, at + REACH_M)
            packet = {
                "packet": "65",
                **common,
                "D_TSR": f"{start - at} m",
                "L_TSR": f"{end - start} m",
                "Q_FRONT": "rear",
                "V_TSR": f"{self.supervised_kmh} km/h",
            }
            name = f"TSR{self.nid_tsr}-{number + 1}"
            sites.append(Site(name, self.first_nid_bg + number, at, packet))
        at = max(self.end_m + math.ceil(self.train_length_m), positions[-1] + _GROUP_PITCH_M)
        name, packet = f"TSR{self.nid_tsr}-end", {"packet": "66", **common}
        return [*sites, Site(name, self.first_nid_bg + len(sites), at, packet)]

    def project(self) -> dict[str, Any]:
        """As a project file has it. A temporary group takes no part in linking."""
        groups = {
            site.name: {
                "position_m": site.position_m,
                "header": {"NID_BG": site.nid_bg},
                "balises": [{"fixed": {"packets": [site.packet]}}, {"fixed": {"packets": []}}],
            }
            for site in self.sites()
        }
        header = {"M_VERSION": self.m_version, "NID_C": self.nid_c, "M_MCOUNT": 255}
        return {
            "version": 1,
            "name": f"Temporary restriction {self.nid_tsr}, {self.supervised_kmh} km/h",
            "header": {**header, "Q_LINK": "unlinked"},
            "groups": groups,
        }

    def clashes(self, line: Project) -> list[str]:
        """The identities that a project has already. One restriction would replace the other."""
        ours = {site.nid_bg for site in self.sites()}
        found = {f"NID_BG {bg}" for bg in ours if (self.nid_c, bg) in line.identities}
        found |= {f"NID_TSR {self.nid_tsr}"} if self.nid_tsr in line.restrictions else set()
        for telegram in map(decode, set(all_telegrams(line))):
            header = telegram.header
            if header["NID_C"] == self.nid_c and header.get("NID_BG") in ours:
                found.add(f"NID_BG {header['NID_BG']}")
            if any(packet.values.get("NID_TSR") == self.nid_tsr for packet in telegram.packets):
                found.add(f"NID_TSR {self.nid_tsr}")
        return sorted(found)

    def notes(self) -> list[str]:
        first, second = ("1", "2") if self.direction == "nominal" else ("2", "1")
        notes = [
            f"{self.supervised_kmh} km/h is supervised from {self.start_m} m to {self.end_m} m.",
            f"Positions are those of each group's balise 1, counted along the direction of travel. "
            f"A train must pass balise {first} before balise {second}, which lies 3 m from it.",
            "Trains in the other direction are not supervised; they need groups of their own.",
            "Only ETCS packets 65 and 66 are generated. The packet 44 that gives ZBMS vehicles "
            "their warning is not: its layout is not public.",
            "The braking distance from the first group to the restriction is not checked.",
        ]
        if self.supervised_kmh != self.speed_kmh:
            notes.insert(1, f"{self.speed_kmh:g} km/h was rounded down to a step of 5 km/h.")
        if not self.train_length_m:
            notes.append(
                "Packet 66 lifts the restriction at once, with the train's rear still inside it. "
                "--train-length moves the last group out by that much."
            )
        return notes
