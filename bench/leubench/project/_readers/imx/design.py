"""From an IMX design to groups and LEUs. What is faulty is named, and the rest stays usable."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from leubench.base import InputError, fold, quote, tidy
from leubench.project._lamps import DARK
from leubench.project._model import DEFAULT, DEFAULT_MARK, Aspect, Balise, Group, Leu, Output
from leubench.project._readers.folders.archive import Member
from leubench.project._readers.groups import MAX_BALISES
from leubench.project._readers.imx.container import read_design
from leubench.project._readers.imx.packing import HEADER, Packer, Unusable
from leubench.project._readers.imx.xml_stream import Element
from leubench.project._readers.source_entry import Context
from leubench.telegram import UserData, decode

_WANTED = {"BaliseGroup", "ErtmsBaliseGroup", "Telegram", "SignalAspect"}


def read_imx(members: list[Member], context: Context) -> tuple[dict[str, Leu], dict[str, Group]]:
    design = _Design(read_design(members, _WANTED, context), context)
    if not design.groups and not context.problems:
        raise InputError("the design has no balise group", members[0].path)
    return design.leus, design.groups


def _by(attribute: str, elements: Iterable[Element]) -> dict[str, list[Element]]:
    found: dict[str, list[Element]] = {}
    for element in elements:
        found.setdefault(element.get(attribute).lower(), []).append(element)
    return found


def _one(elements: Iterable[Element], what: str) -> Element:
    found = list(elements)
    if len(found) != 1:
        raise Unusable(f"the design gives {'more than one' if found else 'no'} {what} for it")
    return found[0]


def _called(element: Element) -> str:
    return tidy(element.get("name")) or element.get("puic")


class _Design:
    def __init__(self, root: Element, context: Context) -> None:
        self._context, self._packer = context, Packer()
        self._short = context.mapping.file.format == "short"
        context.mapping.use("format")
        if not context.mapping.file.format:
            context.note("IMX does not give the format of its telegrams. They are taken as long.")
        self._ertms = _by("baliseGroupRef", root.all("ErtmsBaliseGroup"))
        self._telegrams = _by("baliseRef", root.all("Telegram"))
        self._aspects = _by("puic", root.all("SignalAspect"))
        self.leus: dict[str, Leu] = {}
        self.groups: dict[str, Group] = {}
        self._note_identities(root)
        groups = list(root.all("BaliseGroup"))
        ribbons = {
            e.get("kmRibbonRef") for g in groups for e in g.all("Location", "KmRibbonLocation")
        }
        self._one_line = len(ribbons) == 1
        names = Counter(fold(_called(group)) for group in groups)
        for group in groups:
            name = _called(group)
            self._group(group, name if names[fold(name)] == 1 else f"{name} (line {group.line})")
        for kind, rest in (("balise", self._telegrams), ("balise group", self._ertms)):
            for element in (element for each in rest.values() for element in each):
                what = f"{element.tag} {_called(element)}".strip()
                self._problem(element, f"{what} is left out: the design does not have its {kind}")

    def _note_identities(self, root: Element) -> None:
        """They are taken, whether or not their telegrams can be built."""
        for group in root.all("ErtmsBaliseGroup"):
            self._context.identities.update(
                product(_numbers(group, "NID_C"), _numbers(group, "NID_BG"))
            )
        for telegram in root.all("Telegram"):
            self._context.restrictions.update(_numbers(telegram, "NID_TSR"))

    def _problem(self, element: Element, text: str) -> None:
        self._context.problems.append(f"{text} ({element.origin}).")

    def _group(self, group: Element, name: str) -> None:
        self._context.placements[name] = _placement(group)
        members = list(group.all("Balise"))
        positions = [
            balise.get("positionInGroup") or "0" * (len(members) == 1) for balise in members
        ]
        given = {id(b): self._telegrams.pop(b.get("puic").lower(), []) for b in members}
        ertms = self._ertms.pop(group.get("puic").lower(), [])
        if not 0 < len(members) <= MAX_BALISES:
            self._problem(group, f"Group {name} is left out: it has {len(members)} balises")
            return
        if sorted(positions) != list(map(str, range(len(members)))):
            listed = ", ".join(map(quote, positions))
            self._problem(group, f"Group {name} is left out: its balises' positions are {listed}")
            self.groups[name] = Group(name, (Balise(),) * len(members))
            return
        balises: list[Balise] = []
        outputs: dict[str, Output] = {}
        for position, element in enumerate(
            e for _, e in sorted(zip(positions, members, strict=True))
        ):
            own = Balise(name=tidy(element.get("name")))
            title = f"Balise {own.name or f'{position + 1} of group {name}'}"
            try:
                header = _header(_one(ertms, "ErtmsBaliseGroup"), element, position, len(members))
                if _is_switchable(element):
                    sent = self._switched(title, header, given[id(element)], outputs)
                    outputs[str(position + 1)] = Output(str(position + 1), sent, group=name)
                    own = replace(own, leu=name, output=str(position + 1))
                else:
                    own = replace(own, fixed=self._fixed(title, header, given[id(element)]))
            except Unusable as why:
                where = next(iter(given[id(element)]), element)
                self._problem(where, f"{title} is left out: {why}")
            balises.append(own)
        self.groups[name] = Group(name, tuple(balises), position_m=self._position(group))
        if outputs:
            shown = [a for a in next(iter(outputs.values())).telegrams if a != DEFAULT]
            aspects = {aspect: Aspect(aspect, DARK, aspect) for aspect in shown}
            self.leus[name] = Leu(name, (), aspects, outputs, lamps_known=False)

    def _position(self, group: Element) -> float | None:
        """Kilometres of different lines cannot be put into one order."""
        for place in group.all("Location", "KmRibbonLocation") if self._one_line else ():
            if place.get("value").isascii() and place.get("value")[:12].isdecimal():
                return float(place.get("value")[:12])
        return None

    def _packed(self, title: str, header: dict[str, str], element: Element) -> UserData:
        header = {**header, "M_MCOUNT": _one(element.all("M_MCOUNT"), "M_MCOUNT").text.strip()}
        packets = _one(element.all("Packets"), "list of packets").children
        telegram, faults = self._packer.telegram(header, packets, short=self._short)
        if faults:
            self._problem(element, f"{title} has a faulty telegram: {'; '.join(faults)}")
        return telegram

    def _fixed(self, title: str, header: dict[str, str], telegrams: list[Element]) -> UserData:
        element = _one(telegrams, "telegram")
        if self._condition(element):
            raise Unusable("it is not switchable, but its telegram has conditions")
        return self._packed(title, header, element)

    def _switched(
        self, title: str, header: dict[str, str], elements: list[Element], others: dict[str, Output]
    ) -> dict[str, UserData]:
        sent: dict[str, UserData] = {}
        for element in elements:
            telegram, aspect = self._packed(title, header, element), self._condition(element)
            if not aspect and all(p.nid != DEFAULT_MARK for p in decode(telegram).packets):
                raise Unusable("a telegram has neither a condition nor packet 254 (default)")
            if sent.setdefault(aspect or DEFAULT, telegram) != telegram:
                raise Unusable(f"it has two telegrams for {quote(aspect or DEFAULT)}")
        if not sent.keys() - {DEFAULT}:
            raise Unusable("it is switchable, but no telegram has a condition")
        if any((sent.keys() ^ other.telegrams.keys()) - {DEFAULT} for other in others.values()):
            raise Unusable("its conditions are not those of the group's other switchable balise")
        return sent

    def _condition(self, telegram: Element) -> str:
        """When a telegram is sent, as the name of an aspect that a person can ask for."""
        conditions = (each for block in telegram.all("Conditions") for each in block.children)
        return " and ".join(sorted(" ".join(self._words(each)) for each in conditions))

    def _words(self, condition: Element) -> Iterator[str]:
        if reference := condition.get("signalAspectRef"):
            aspect = _one(self._aspects.get(reference.lower(), ()), f"signal aspect {reference}")
            for part in (part for shown in aspect.all("Aspect") for part in shown.children):
                if value := part.get("color") or part.get("speed"):
                    yield value.lower() + " flashing" * (part.get("isFlashing") == "True")
            yield f"[{tidy(aspect.get('name')) or reference[:8]}]"
        else:
            yield condition.tag.removesuffix("Condition").lower()
            for key, value in sorted(condition.attributes.items()):
                yield f"[{value[:8]}]" if key.endswith("Ref") else f"{key}={tidy(value)}"


def _numbers(element: Element, tag: str) -> Iterator[int]:
    for child in element.children:
        if child.tag == tag and re.fullmatch("[0-9]{1,9}", child.text.strip()):
            yield int(child.text)
        elif child.children:
            yield from _numbers(child, tag)


def _placement(group: Element) -> str:
    marks = [
        f"line metre {tidy(e.get('value'))}" for e in group.all("Location", "KmRibbonLocation")
    ]
    tracks = [
        f"{tidy(e.get('atMeasure'))} m along track {e.get('railConnectionRef')[:8]}, "
        f"facing {tidy(e.get('direction')).lower()}"
        for e in group.all("RailConnectionInfo")
    ]
    return ", ".join((*marks, *tracks))


def _is_switchable(balise: Element) -> bool:
    if (said := balise.get("isSwitchable").lower()) not in ("true", "false"):
        raise Unusable(f"isSwitchable is {quote(said)}")
    return said == "true"


def _header(ertms: Element, balise: Element, position: int, count: int) -> dict[str, str]:
    own = _one(
        _by("baliseRef", ertms.all("EuroBalise")).get(balise.get("puic").lower(), ()), "M_DUP"
    )
    header = {"N_PIG": str(position), "N_TOTAL": str(count - 1), "M_MCOUNT": ""}
    for name in (name for name in HEADER if name not in header):
        header[name] = _one((own if name == "M_DUP" else ertms).all(name), name).text.strip()
    return header
