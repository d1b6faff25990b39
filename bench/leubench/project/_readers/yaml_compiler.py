"""From the YAML project file to the model: resolving names and building the telegrams."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from leubench.base import Document, Location, fold, quote
from leubench.project._lamps import LampPattern
from leubench.project._model import (
    DEFAULT,
    RESERVED,
    Aspect,
    Balise,
    Group,
    Leu,
    Loop,
    Output,
    Signal,
)
from leubench.project._names import Names
from leubench.project._readers.yaml_schema import MAX_CRITERIA, LeuEntry, ProjectFile
from leubench.telegram import Layouts, TelegramError, UserData, encode, parse

_LOOP_HEADER = ("Q_UPDOWN", "M_VERSION", "NID_C")


@dataclass(frozen=True)
class _Feed:
    """What an LEU output is connected to, and the header that its telegrams get from that."""

    header: Mapping[str, str]
    group: str | None = None
    loop: str | None = None


class Compiler:
    def __init__(self, file: ProjectFile, document: Document, layouts: Layouts) -> None:
        self._file, self._document, self._layouts = file, document, layouts
        self._signal_names = Names(document, "signal", file.signals)
        self._leu_names = Names(document, "LEU", file.leus)
        self._header = _upper(file.header)
        self._feeds: dict[tuple[str, str], _Feed] = {}
        self.signals = {name: self._signal(name) for name in file.signals}
        self.groups = {name: self._group(name) for name in file.groups}
        self.loops = {name: self._loop(name) for name in file.loops}
        self.leus = {name: self._leu(name) for name in file.leus}

    def _signal(self, name: str) -> Signal:
        entry = self._file.signals[name]
        lamps = Names(self._document, f"lamp of signal {name} called", entry.lamps)
        for aspect, pattern in entry.aspects.items():
            at = ("signals", name, "aspects", aspect)
            if fold(aspect) in RESERVED:
                raise self._document.error(
                    at, f"{quote(aspect)} is a reserved name and has no lamps"
                )
            for lamp in sorted(pattern.lit):
                lamps.resolve(lamp, at)
        return Signal(name, entry.kind, tuple(dict.fromkeys(entry.lamps)), entry.aspects)

    def _group(self, name: str) -> Group:
        entry = self._file.groups[name]
        balises = []
        for position, balise in enumerate(entry.balises):
            at = ("groups", name, "balises", position)
            place = {"N_PIG": str(position), "N_TOTAL": str(len(entry.balises) - 1)}
            header = {"Q_MEDIA": "balise", **place, **self._header, **_upper(entry.header)}
            if balise.leu and balise.output:
                feed = self._connect(balise.leu, balise.output, _Feed(header, group=name), at)
                balises.append(Balise(None, *feed))
            else:
                balises.append(Balise(self._telegram(balise.fixed, header, (*at, "fixed"))))
        signal = entry.signal and self._signal_names.resolve(
            entry.signal, ("groups", name, "signal")
        )
        return Group(name, tuple(balises), signal, entry.position_m)

    def _loop(self, name: str) -> Loop:
        entry = self._file.loops[name]
        common = {key: value for key, value in self._header.items() if key in _LOOP_HEADER}
        header = {"Q_MEDIA": "loop", **common, **_upper(entry.header)}
        feed = self._connect(entry.leu, entry.output, _Feed(header, loop=name), ("loops", name))
        return Loop(name, *feed, entry.key, entry.position_m)

    def _connect(self, leu: str, output: str, feed: _Feed, at: Location) -> tuple[str, str]:
        leu = self._leu_names.resolve(leu, (*at, "leu"))
        outputs = Names(self._document, f"output of {leu} called", self._file.leus[leu].outputs)
        output = outputs.resolve(output, (*at, "output"))
        if (other := self._feeds.setdefault((leu, output), feed)) is not feed:
            taken = f"group {other.group}" if other.group else f"loop {other.loop}"
            raise self._document.error(at, f"output {output} of {leu} already feeds {taken}")
        return leu, output

    def _leu(self, name: str) -> Leu:
        entry = self._file.leus[name]
        master = entry.master and self._leu_names.resolve(entry.master, ("leus", name, "master"))
        wired = self._file.leus[master or name]
        if wired.signal is None:
            cause = f"{master} is itself cascaded; name the LEU to which the lamps are wired"
            raise self._document.error(("leus", name, "master"), cause)
        at = ("leus", master or name)
        signal = self.signals[self._signal_names.resolve(wired.signal, (*at, "signal"))]
        inputs = tuple(dict.fromkeys(wired.inputs or signal.lamps))
        aspects = self._aspects(wired, signal, inputs, at)
        outputs = {output: self._output(name, output, aspects) for output in entry.outputs}
        return Leu(name, inputs, aspects, outputs, signal.id, master)

    def _aspects(
        self, entry: LeuEntry, signal: Signal, inputs: tuple[str, ...], at: Location
    ) -> dict[str, Aspect]:
        criteria = frozenset(inputs) - set(signal.lamps)
        unwired = set(signal.lamps) - set(inputs)
        if len(criteria) > MAX_CRITERIA:
            cause = f"more than the limit of {MAX_CRITERIA} inputs are not lamps of the signal"
            raise self._document.error((*at, "inputs"), cause)
        shown = Names(self._document, f"aspect of signal {signal.id} called", signal.aspects)
        known = Names(self._document, "route criterion among the inputs called", criteria)
        routes: dict[str, list[Aspect]] = {}
        for name, route in entry.routes.items():
            here = (*at, "routes", name)
            base = shown.resolve(route.aspect, (*here, "aspect"))
            if fold(name) in map(fold, (*signal.aspects, *RESERVED)):
                raise self._document.error(here, f"{quote(name)} is already the name of an aspect")
            for criterion in sorted(route.criteria.lit):
                known.resolve(criterion, (*here, "criteria"))
            lamps = signal.aspects[base].without(unwired).plus(route.criteria.lit)
            routes.setdefault(base, []).append(Aspect(name, lamps, base))
        aspects = {}
        for name, lamps in signal.aspects.items():
            ignored = frozenset() if name in routes else criteria
            aspects[name] = Aspect(name, lamps.without(unwired), name, ignored)
            aspects.update({route.name: route for route in routes.get(name, ())})
        return aspects

    def _output(self, leu: str, name: str, aspects: Mapping[str, Aspect]) -> Output:
        at = ("leus", leu, "outputs", name, "telegrams")
        feed = self._feeds.get((leu, name), _Feed(self._header))
        names = Names(self._document, f"aspect of {leu} called", [*aspects, *RESERVED])
        telegrams = {}
        built: dict[int, UserData] = {}  # Aspects often share one description, through an alias.
        for key, value in self._file.leus[leu].outputs[name].telegrams.items():
            row = names.resolve(key, (*at, key))
            if id(value) not in built:
                built[id(value)] = self._telegram(value, feed.header, (*at, key))
            telegrams[row] = built[id(value)]
        if feed.loop and DEFAULT in telegrams:
            raise self._document.error((*at, DEFAULT), "a Euroloop has no default telegram")
        by_lamps: dict[LampPattern, str] = {}
        for aspect in aspects.values():
            if aspect.name not in telegrams:
                cause = f"output {name} of {leu} has no telegram for aspect {quote(aspect.name)}"
                raise self._document.error(at, cause)
            for pattern in aspect.patterns():
                twin = by_lamps.setdefault(pattern, aspect.name)
                if telegrams[twin] != telegrams[aspect.name]:
                    raise self._document.error(
                        (*at, aspect.name),
                        f"aspects {quote(twin)} and {quote(aspect.name)} look alike at the inputs "
                        f"of {leu}, but have different telegrams",
                    )
        return Output(name, telegrams, feed.group, feed.loop)

    def _telegram(self, value: Any, header: Mapping[str, str], at: Location) -> UserData:
        try:
            if isinstance(value, str):
                return parse(value)
            if not isinstance(value, dict):
                raise self._document.error(at, "a telegram is hex, base64, or `packets` by field")
            key = next((key for key in value if key.lower() == "header"), "header")
            own = value.get(key) or {}
            if isinstance(own, dict):
                inherited = {name: header[name] for name in header if name not in _upper(own)}
                value = {**value, key: {**inherited, **own}}
            return encode(value, self._layouts)
        except TelegramError as error:
            raise self._document.error((*at, *error.location), str(error)) from None


def _upper(header: Mapping[str, str]) -> dict[str, str]:
    return {key.upper(): value for key, value in header.items()}
