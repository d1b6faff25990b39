"""Does a faulty work list ever end in a PASS, and does a sound one ever raise an alarm?

    python benchmarks/work_lists.py [--faulty 500] [--sound 200] [--first-seed 0]

Each trial draws a list from its seed, spoils it or the equipment, and takes it through a batch and
a certificate on the emulated programmer. What is right is known from how the list was made, and
from the memories of the emulated balises. Exits with 1 on a wrong PASS or a false alarm.
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from leubench import programming
from leubench.base import Consent, InputError
from leubench.telegram import UserData, parse
from leubench_stubs import VirtualRig

FORMS = ("table of balises", "telegram table", "YAML")


@dataclass
class Row:
    """A balise as the list gives it."""

    group: str
    number: int
    fixed: bool
    header: dict[str, int]
    own: dict[str, int] = field(default_factory=dict)
    """Where its fixed or default telegram departs from that header."""
    listed: bool = True
    """False for a transparent balise without a default telegram."""
    cut: int = 0
    """How many digits its telegram has lost."""

    def telegram(self, speed: int, **changes: int) -> UserData:
        """Bit by bit after SUBSET-026 7.4.2.17 and 8.4.2: a header and a speed restriction."""
        h = {"Q_MEDIA": 0, "M_MCOUNT": 255, "Q_LINK": 0, "Q_DIR": 1, **self.header, **changes}
        fields = [(1, 1), (32, 7), (h["Q_MEDIA"], 1), (h["N_PIG"], 3), (h["N_TOTAL"], 3), (0, 2)]
        fields += [(h["M_MCOUNT"], 8), (h["NID_C"], 10), (h["NID_BG"], 14), (h["Q_LINK"], 1)]
        fields += [(65, 8), (h["Q_DIR"], 2), (71, 13), (1, 2), (self.number, 8), (10, 15)]
        fields += [(100, 15), (0, 1), (speed, 7)]
        return UserData("".join(f"{value:0{width}b}" for value, width in fields).ljust(210, "1"))

    @property
    def stored(self) -> UserData:
        return self.telegram(2, **self.own)

    @property
    def text(self) -> str:
        return self.stored.hex[self.cut :]

    @property
    def kind(self) -> str:
        return "fixed" if self.fixed else "transparent"

    @property
    def place(self) -> str:
        return f"group {self.group}, balise {self.number}"


def draw(rng: random.Random, form: str) -> list[Row]:
    """Two or three groups. The first has at least two balises, of which one is transparent."""
    rows = []
    for index, nid_bg in enumerate(rng.sample(range(1, 40), rng.choice((2, 2, 3)))):
        name, size = f"{rng.choice(('Nord', 'Süd', 'G'))} {index}", rng.randint(1, 2) + (not index)
        spares = form != "YAML" and rng.random() < 0.3  # The group has more than the list.
        for position in range(size):
            header = {"NID_C": 999, "NID_BG": nid_bg, "N_PIG": position}
            header["N_TOTAL"] = size - 1 + spares
            fixed = (index, position) != (0, 1) and rng.random() < 0.8
            rows.append(Row(name, position + 1, fixed, header))
    return rows


def _reverse(rows: list[Row]) -> None:
    one, two = rows[0].header, rows[1].header
    one["N_PIG"], two["N_PIG"] = two["N_PIG"], one["N_PIG"]


def _one_identity(rows: list[Row]) -> None:
    for row in rows:
        if row.group == rows[-1].group:
            row.header["NID_BG"] = rows[0].header["NID_BG"]


def _from_zero(rows: list[Row]) -> None:
    """Numbers from 0 are sound where every N_PIG bears them out, so this one does not."""
    last = max(rows, key=lambda row: row.number)
    last.own["N_PIG"], last.number = max(last.number - 1, 1), 0


def _counters(rows: list[Row]) -> None:
    rows[0].header["M_MCOUNT"], rows[1].header["M_MCOUNT"] = 3, 4


def _long_name(rows: list[Row]) -> None:
    for row in [each for each in rows if each.group == rows[-1].group]:
        row.group *= 1000


def _too_few(rows: list[Row]) -> None:
    for row in rows:
        row.header["N_TOTAL"] = 0


Spoil = Callable[[list[Row]], object]
TABLES, WITH_LEUS = FORMS[:2], FORMS[1:]
DATA_FAULTS: dict[str, tuple[Spoil, tuple[str, ...]]] = {
    "reverse order": (_reverse, FORMS),
    "one N_PIG twice": (lambda rows: rows[1].header.update(N_PIG=rows[0].header["N_PIG"]), FORMS),
    "two NID_BG": (lambda rows: rows[1].header.update(NID_BG=77), FORMS),
    "two NID_C": (lambda rows: rows[0].header.update(NID_C=998), FORMS),
    "two N_TOTAL": (lambda rows: rows[0].header.update(N_TOTAL=6), FORMS),
    "two Q_LINK": (lambda rows: rows[0].header.update(Q_LINK=1), FORMS),
    "N_TOTAL too small": (_too_few, FORMS),
    "one identity for two groups": (_one_identity, FORMS),
    "counters differ": (_counters, FORMS),
    "counter 254": (lambda rows: rows[-1].header.update(M_MCOUNT=254), FORMS),
    "spare value": (lambda rows: rows[-1].own.update(Q_DIR=3), FORMS),
    "loop message": (lambda rows: rows[0].own.update(Q_MEDIA=1), FORMS),
    "default of another group": (lambda rows: rows[1].own.update(NID_BG=78), FORMS),
    "digits lost": (lambda rows: setattr(rows[-1], "cut", 3), FORMS),
    "long name": (_long_name, FORMS),
    "balise 0": (_from_zero, TABLES),
    "one place twice": (lambda rows: rows.append(replace(rows[0], own={"Q_DIR": 0})), FORMS[:1]),
}
"""No balise may be written from a list with one of these."""
GAPS = ("no default telegram", "a place is skipped", "changed afterwards", "wrong type before")
"""The balises may be sound, but the list is not done."""
EQUIPMENT_FAULTS = (
    "stuck-bit",
    "write-ignored",
    "wrong-telegram-written",
    "fading-balise",
    "flaky-balise",
    "power-loss",
    "swapped-balise",
    "no-balise",
    "same-balise",
    "cabled-balise",
)
MISREAD = "misreads once"
KINDS = (*DATA_FAULTS, *GAPS, *EQUIPMENT_FAULTS, MISREAD)


def forms_for(kind: str) -> tuple[str, ...]:
    if kind in DATA_FAULTS:
        return DATA_FAULTS[kind][1]
    return WITH_LEUS if kind == "no default telegram" else FORMS


def write_list(path: Path, rows: list[Row], form: str, rng: random.Random) -> Path:
    if form == "YAML":
        path = path.with_suffix(".yaml")
        path.write_text(yaml.safe_dump(_project(rows), sort_keys=False), "utf-8")
        return path
    header: list[object] = ["group", "balise", "telegram", "type"]
    lines: list[list[object]] = []
    if form == "telegram table":
        header = ["leu", "aspect", "lamps", "output", *header[:3]]
    for index, row in enumerate(rows):
        place = [row.group, row.number]
        if form != "telegram table":
            lines.append([*place, row.text, row.kind])
        elif row.fixed:
            lines.append(["", "fixed", "", "", *place, row.text])
        else:
            lamps = {"stop": "red", "go": "green"}
            lines += [
                [f"L{index}", a, lamps.get(a, ""), 1, *place, t] for a, t in _sent(row).items()
            ]
    rng.shuffle(lines)
    separator = rng.choice(",;\t")
    text = "\r\n".join(separator.join(map(str, line)) for line in [header, *lines])
    path.with_suffix(".csv").write_bytes(text.encode(rng.choice(("utf-8", "cp1252", "utf-16"))))
    return path.with_suffix(".csv")


def _sent(row: Row) -> dict[str, str]:
    default = {"default": row.text} if row.listed else {}
    return {"stop": row.telegram(1).hex, "go": row.telegram(12).hex, **default}


def _project(rows: list[Row]) -> dict[str, Any]:
    leus, groups = {}, dict[str, Any]()
    for index, row in enumerate(rows):
        balise = {"fixed": row.text} if row.fixed else {"leu": f"L{index}", "output": "1"}
        groups.setdefault(row.group, {"balises": []})["balises"].append(balise)
        if not row.fixed:
            leus[f"L{index}"] = {"signal": "S", "outputs": {"1": {"telegrams": _sent(row)}}}
    signal = {"lamps": ["red", "green"], "aspects": {"stop": "red", "go": "green"}}
    return {"version": 1, "signals": {"S": signal}, "leus": leus, "groups": groups}


class Desk:
    """An operator who allows everything, and gives each place two balises before skipping it."""

    def __init__(self, rig: VirtualRig, kinds: dict[str, str], misread_at: int) -> None:
        self.rig, self.kinds, self.workplace = rig, kinds, rig.equipment.workplace
        self.tries: Counter[str] = Counter()
        self.box: dict[str, Any] = {}
        """Every balise that was unpacked, by its serial number."""
        self.misread: set[str] = set()
        self._place = ""
        if misread_at:
            self._misread_after_first_write(misread_at)

    def _misread_after_first_write(self, at: int) -> None:
        workplace, write, times = self.workplace, self.workplace.write, count(1)

        def weak(balise: Any, bits: str) -> None:
            def powered_up() -> None:
                time = next(times)
                balise.memory = bits
                if time == at:
                    balise.memory = None
                    self.misread.add(balise.serial)
                elif time > at:
                    workplace.powered_up = lambda: None

            write(balise, bits)
            if parse(bits).bits[50:58] != "1" * 8:  # The marker has no packet.
                workplace.write, workplace.powered_up = write, powered_up

        workplace.write = weak

    def say(self, message: str) -> None:
        self._place = message.partition("Next: ")[2] or self._place

    def ask(self, question: str) -> str:
        self.tries[self._place] += 1
        if self.tries[self._place] > 2:
            return "s"
        self.rig.lay_balise(self.kinds.get(self._place, "fixed"), self.box)
        if balise := self.workplace.balise:
            self.box[balise.serial] = balise
        return ""

    def allows(self, consent: Consent, question: str, answer: str = "yes") -> bool:
        return consent is not Consent.RESTORE

    def holds(self, serial: str, row: Row) -> bool:
        balise = self.box.get(serial)
        if balise is None or serial in self.misread or not balise.memory:
            return False
        with suppress(InputError, ValueError):
            return bool(parse(balise.memory) == row.stored and balise.kind == row.kind)
        return False


def trial(seed: int, faults: list[str]) -> Iterator[str]:
    """Gives what went wrong."""
    rng = random.Random(seed)
    form = rng.choice([each for each in FORMS if all(each in forms_for(f) for f in faults)])
    rows = draw(rng, form)
    rows[1].listed = "no default telegram" not in faults
    spoilt = [fault for fault in faults if fault in DATA_FAULTS]
    for fault in spoilt:
        DATA_FAULTS[fault][0](rows)
    injected = [fault for fault in faults if fault in EQUIPMENT_FAULTS]
    rig = VirtualRig(None, (), injected, {"readers": "bench-link"})
    with tempfile.TemporaryDirectory() as name, rig as rig_file:
        folder = Path(name)
        (folder / "rig.yaml").write_text(rig_file, "utf-8")
        kinds = {row.place: row.kind for row in rows}
        desk = Desk(rig, kinds, rng.randint(1, 4) * (MISREAD in faults))
        setup = programming.Setup(str(folder / "rig.yaml"), folder / "log", desk, "Tester", (), 2)
        if "wrong type before" in faults and not spoilt:
            _fixed_in_a_transparent_place(setup, desk, rows[1])
        desk.tries[rows[-1].place] += 2 * ("a place is skipped" in faults)
        source = write_list(folder / "list", rows, form, rng)
        batch = _batch(setup, source)
        if not spoilt:
            _verify_rejects(setup, desk, source)
        if "changed afterwards" in faults:
            rows[0].own["Q_DIR"] = 0
            source = write_list(folder / "list", rows, form, rng)
        certificate, certified = _certificate(setup, source)

    planned = {row.place: row for row in rows}
    right = {p for serial, p in certified if p in planned and desk.holds(serial, planned[p])}
    if spoilt and (certified or any(each.memory for each in desk.box.values())):
        yield "wrong PASS: a balise was written or certified from faulty data"
    if not all(p in planned and desk.holds(serial, planned[p]) for serial, p in certified):
        yield "wrong PASS: a wrong balise is certified"
    if certificate and (spoilt or right != set(planned) or not rows[1].listed):
        yield "wrong PASS of the certificate"
    if batch and set(faults) - {"changed afterwards"}:
        yield "wrong PASS of the batch"
    if not faults and not (batch and certificate):
        yield "false alarm"


def _fixed_in_a_transparent_place(setup: programming.Setup, desk: Desk, row: Row) -> None:
    """It is programmed from a table without types, and the operator then takes it as done."""
    early = setup.log.with_name("early.csv")
    early.write_text(f"group,balise,telegram\n{row.group},{row.number},{row.text}", "utf-8")
    desk.kinds[row.place] = "fixed"
    _batch(setup, early)
    desk.tries[row.place] = 2


def _batch(setup: programming.Setup, source: Path) -> bool:
    try:
        done = programming.program_batch(setup, programming.Wanted(source), lambda report: None)
    except InputError:
        return False
    return done.verdict == "pass"


def _verify_rejects(setup: programming.Setup, desk: Desk, source: Path) -> None:
    """The operator hopes for better luck with a balise that has failed."""
    latest = programming.read_log(setup.log).history.latest() if setup.log.exists() else []
    for begun in [o.begun for o in latest if o.state != "good" and o.begun.serial in desk.box][:1]:
        desk.workplace.balise = desk.box[begun.serial]
        group, number = begun.place.removeprefix("group ").split(", balise ")
        with suppress(InputError):
            wanted = programming.Wanted(source, {"group": [group], "balise": [number]})
            programming.verify_balise(setup, wanted)


def _certificate(setup: programming.Setup, source: Path) -> tuple[bool, list[tuple[str, str]]]:
    """Whether it passes, and the serial numbers and places that it certifies."""
    setup.log.touch()
    log, wanted = programming.read_log(setup.log), programming.Wanted(source)
    try:
        paper = programming.write_paper(
            programming.as_certificate, log, wanted, (), source.with_suffix(".pdf")
        )
    except InputError:
        return False, []
    return paper.decision.result == "pass", [(o.begun.serial, o.begun.place) for o in paper.good]


def faults_of(seed: int) -> list[str]:
    """Each kind in turn; in every other round, a second one with it."""
    first, rng = KINDS[seed % len(KINDS)], random.Random(seed)
    others = [k for k in KINDS if k != first and set(forms_for(k)) & set(forms_for(first))]
    return [first, rng.choice(others)] if seed // len(KINDS) % 2 else [first]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faulty", type=int, default=500)
    parser.add_argument("--sound", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    options, began = parser.parse_args(), time.perf_counter()
    wrong = Counter[str]()
    for number in range(options.faulty + options.sound):
        seed = options.first_seed + number
        faults = faults_of(seed) if number < options.faulty else []
        found = list(trial(seed, faults))
        wrong["false alarm" if not faults else "wrong PASS"] += bool(found)
        for each in found:
            print(f"seed {seed}, {' and '.join(faults) or 'sound'}: {each}", flush=True)
    print(f"{options.faulty} faulty lists, {len(KINDS)} kinds: {wrong['wrong PASS']} wrong PASS")
    print(f"{options.sound} sound lists: {wrong['false alarm']} false alarms")
    print(f"{time.perf_counter() - began:.0f} s, {time.process_time():.0f} s of processor time")
    return int(wrong.total() > 0)


if __name__ == "__main__":
    sys.exit(main())
