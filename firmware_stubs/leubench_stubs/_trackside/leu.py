"""An emulated LEU: lamp currents in, one telegram on each output."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from leubench.base import clock
from leubench.rig import LampPattern, LeuTable
from leubench.telegram import UserData
from leubench_stubs._trackside.leu_inputs import Inputs

Row = tuple[UserData | None, ...]
_HISTORY = 256


def look_up(table: LeuTable, history: tuple[LampPattern, ...]) -> Row:
    """What sound firmware sends after this sequence of patterns, the present one last."""
    return table.rows.get(history[-1], table.fault)


@dataclass
class Firmware:
    version: str = "1.0.0"
    delay_s: float = 0.0
    boot_s: float = 0.0
    min_volts: float = 16.0
    max_volts: float = 36.0
    separating_bits: int = 96
    select: Callable[[LeuTable, tuple[LampPattern, ...]], Row] = field(default=look_up)
    glitch: Callable[[LeuTable], Row] | None = None
    """What it sends for a moment during each change."""
    first_row: Row | None = None
    """What it sends for a moment as it starts."""
    keeps_table: bool = True
    """Whether the table survives a loss of power."""


class Leu:
    def __init__(self, name: str, table: LeuTable, flash_hz: float) -> None:
        self.name = name
        self.firmware = Firmware()
        self.harness: Callable[[frozenset[str]], frozenset[str]] = lambda lamps: lamps
        """From the lamps that are lit to the inputs that carry current."""
        self.terminals = (table.inputs, table.outputs)
        self._table: LeuTable | None = None
        self._lock = threading.RLock()
        self._inputs = Inputs(flash_hz)
        self._history: tuple[LampPattern, ...] = (LampPattern(),)
        self._ready_at: float | None = 0.0
        self._sent: deque[tuple[float, Row]] = deque([(0.0, ())], _HISTORY)
        self.table = table

    @property
    def table(self) -> LeuTable | None:
        return self._table

    @table.setter
    def table(self, table: LeuTable | None) -> None:
        with self._lock:
            now = self._advance()
            self._table = table
            rows = table.rows if table else ()
            self._inputs.can_flash = frozenset(lamp for row in rows for lamp in row.flashing)
            self._decide(now)

    @property
    def running(self) -> bool:
        return self._ready_at is not None and self._ready_at <= clock()

    def expect_flashing_at(self, flash_hz: float) -> None:
        """Before any lamp is lit."""
        self._inputs = Inputs(flash_hz)
        self.table = self._table

    def light(self, lamps: frozenset[str]) -> None:
        with self._lock:
            now = self._advance()
            self._inputs.set(self.harness(lamps) & set(self.terminals[0]), now)
            self._decide(now)

    def power(self, volts: float) -> None:
        with self._lock:
            now = self._advance()
            if not self.firmware.min_volts <= volts <= self.firmware.max_volts:
                self._ready_at = None
                self._history = self._history[-1:]
                self._table = self._table if self.firmware.keeps_table else None
                self._send(now, ())
            elif self._ready_at is None:
                self._ready_at = now + self.firmware.boot_s
                if self.firmware.first_row:
                    self._send(self._ready_at, self.firmware.first_row)
                    self._ready_at += 0.003
                self._decide(now)

    def sensed(self) -> LampPattern:
        with self._lock:
            self._advance()
            return self._history[-1]

    def timeline(self, output: int, since: float) -> list[tuple[float, UserData | None]]:
        """What an output sent at `since`, and each change from then until now."""
        with self._lock:
            now = self._advance()
            events = [(t, row[output] if output < len(row) else None) for t, row in self._sent]
        first = max((i for i, (at, _) in enumerate(events) if at <= since), default=0)
        timeline = [(since, events[first][1])]
        for at, telegram in events[first + 1 :]:
            if at <= now and telegram != timeline[-1][1]:
                timeline.append((at, telegram))
        return timeline

    def _advance(self) -> float:
        now = clock()
        while (timeout := self._inputs.next_timeout) <= now:
            self._inputs.expire(timeout)
            self._decide(timeout)
        return now

    def _decide(self, now: float) -> None:
        pattern = self._inputs.pattern()
        changed = pattern is not None and pattern != self._history[-1]
        if pattern is not None and changed:
            self._history = (*self._history[-15:], pattern)
        if self._ready_at is None:
            return
        row = self.firmware.select(self._table, self._history) if self._table else ()
        if row == self._sent[-1][1]:
            return
        at = max(now + self.firmware.delay_s, self._ready_at)
        if changed and self.firmware.glitch and self._table:
            self._send(at, self.firmware.glitch(self._table))
            at += 0.003
        self._send(at, row)

    def _send(self, at: float, row: Row) -> None:
        """What was planned for later than this is overtaken."""
        while len(self._sent) > 1 and self._sent[-1][0] > at:
            self._sent.pop()
        self._sent.append((at, row))
