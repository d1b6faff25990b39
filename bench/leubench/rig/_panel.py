"""The lamp simulator: relay boards as lamps, with read-back, flashing and a safe state."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping

from leubench.base import RigError, clock
from leubench.project import LampPattern, Leu
from leubench.rig._file import DeviceSpec, Relay, RigSpec
from leubench.rig._protocols import Relays
from leubench.rig._relay_order import safe_order

_READ_BACK_DELAYS_S = (0, 0.03, 0.1)
_LATEST_FLASH = 2.0
"""A phase that lasts this many times too long may have looked steady to the LEU."""

_EDGES_KEPT = 1024

_Lit = frozenset[Relay]


class UnevenFlashing(RigError):
    """The host fell behind. Showing the pattern again may help."""


class Panel:
    def __init__(self, spec: RigSpec, boards: Mapping[DeviceSpec, Relays]) -> None:
        self._spec = spec
        self._boards = boards
        self._names = {relay: f'lamp "{name}"' for name, relay in spec.lamps.items()}
        self._names |= {relay: f'cable "{name}"' for name, relay in spec.cables.items()}
        self._safe = frozenset(
            relay
            for name, relay in spec.lamps.items()
            if spec.options.safe.lit & {name, name.rpartition("/")[2]}
        )
        self._lock = threading.RLock()
        self._lit: _Lit = frozenset()
        self._risks: dict[_Lit, dict[_Lit, int]] = {}
        self._flasher: _Flasher | None = None

    def start(self) -> None:
        for spec, board in self._boards.items():
            board.prepare({r.channel: r in self._safe for r in self._names if r.board is spec})
        self._lit = self._read(self._boards)

    @property
    def moves_at_once(self) -> bool:
        return len(self._boards) == 1 and all(b.switches_at_once() for b in self._boards.values())

    def learn(self, leu: Leu, risks: Mapping[LampPattern, int]) -> None:
        """Note how permissive each of an LEU's aspects is, to avoid them between two others."""
        wiring = self.wiring(leu)
        known = self._risks.setdefault(frozenset(wiring.values()), {})
        for pattern, risk in risks.items():
            lit = frozenset(wiring[lamp] for lamp in pattern.lit if lamp in wiring)
            known[lit] = max(risk, known.get(lit, 0))

    def show(
        self, leu: Leu, pattern: LampPattern, others: Iterable[tuple[Leu, LampPattern]] = ()
    ) -> list[LampPattern]:
        """Return, with the patterns shown on the way, once the relays are read back as set.

        The lamps of other LEUs go to the safe state, or to the steady patterns in `others`.
        """
        self.stop_flashing()
        wiring = self.wiring(leu)
        lit = {wiring[lamp] for lamp in pattern.lit}
        flashing = frozenset(wiring[lamp] for lamp in pattern.flashing)
        if flashing & self._lit:
            # Flashing begins with an edge. A lamp that stayed lit would show a steady pattern.
            lit -= flashing
        used = set(wiring.values())
        for other, lamps in others:
            used.update((theirs := self.wiring(other)).values())
            lit.update(theirs[lamp] for lamp in lamps.lit)
        way = self._move(self._safe - used | lit)
        if flashing:
            half = 0.5 / self._spec.options.flash_hz
            self._flasher = _Flasher(lambda: self._toggle(flashing), half, bool(flashing & lit))
        return [LampPattern(frozenset(n for n in wiring if wiring[n] in each)) for each in way[:-1]]

    def cut(self, cable: Relay | None) -> None:
        """Open this cable's relay contact, and close those of all others."""
        with self._lock:
            self._move(self._lit - set(self._spec.cables.values()) | ({cable} if cable else set()))

    def confirm(self) -> None:
        """Prove, after a reading, that the lamps still are as they were set."""
        self.confirm_flashing()
        with self._lock:
            self._read_back(self._boards)

    def confirm_flashing(self) -> None:
        """Raises `UnevenFlashing` if the host has fallen behind since the lamps were set."""
        if self._flasher:
            self._flasher.check()

    def make_safe(self) -> None:
        self.stop_flashing()
        try:
            self._lit = self._read(self._boards)
            self._move(self._safe)
        except RigError:
            # A board is not answering or not obeying. Each still gets the order, come what may.
            self._lit = self._safe
            failures = []
            for spec in self._boards:
                try:
                    self._write(r for r in self._names if r.board is spec)
                except RigError as error:
                    failures.append(str(error))
            if failures:
                raise RigError("; ".join(failures)) from None

    def flash_cycles(self, at: float) -> float:
        """The phase of the flashing lamps at a time on the clock, in periods. They begin dark.

        Where the interlocking flashes them, only their rate is known.
        """
        return self._flasher.cycles(at) if self._flasher else at * self._spec.options.flash_hz

    def stop_flashing(self) -> None:
        if self._flasher:
            self._flasher.stop()
            self._flasher = None

    def wiring(self, leu: Leu) -> dict[str, Relay]:
        found = {lamp: self._spec.lamp(leu.wired_as, lamp) for lamp in leu.inputs}
        return {lamp: relay for lamp, relay in found.items() if relay}

    def _toggle(self, relays: _Lit) -> None:
        with self._lock:
            self._lit ^= relays
            self._write(relays)

    def _move(self, goal: _Lit) -> list[_Lit]:
        """Gives the states that were shown one after the other."""
        with self._lock:
            moving = self._lit ^ goal
            if not moving:
                self._read_back(self._boards)
                return []
            first, *others = {relay.board for relay in moving}
            if len(moving) == 1 or (not others and self._boards[first].switches_at_once()):
                self._toggle(moving)
                return [goal]
            # A detour may use the other lamps of a signal that is changing anyway.
            usable = moving.union(*(wired for wired in self._risks if wired & moving))
            lamps = [relay for relay in self._names if relay in usable]
            way = []
            for relay in safe_order(self._lit, goal, lamps, self._risk):
                self._toggle(frozenset({relay}))
                way.append(self._lit)
            return way

    def _risk(self, lit: _Lit) -> int:
        return max((risks.get(lit & wired, 0) for wired, risks in self._risks.items()), default=0)

    def _write(self, relays: Iterable[Relay]) -> None:
        states: dict[DeviceSpec, dict[int, bool]] = {}
        for relay in relays:
            states.setdefault(relay.board, {})[relay.channel] = relay in self._lit
        for spec, channels in states.items():
            self._boards[spec].write(channels)
        self._read_back(states)

    def _read(self, boards: Iterable[DeviceSpec]) -> _Lit:
        states = {spec: self._boards[spec].read() for spec in boards}
        return frozenset(r for r in self._names if r.board in states and states[r.board][r.channel])

    def _read_back(self, boards: Iterable[DeviceSpec]) -> None:
        wanted = frozenset(relay for relay in self._lit if relay.board in boards)
        for delay in _READ_BACK_DELAYS_S:
            time.sleep(delay)
            wrong = self._read(boards) ^ wanted
            if not wrong:
                return
        raise RigError(
            "; ".join(
                f"{relay.board}: relay {relay.channel} of {name} reads "
                f"{'off but was set on' if relay in wanted else 'on but was set off'}"
                for relay, name in self._names.items()
                if relay in wrong
            )
        )


class _Flasher:
    """Toggles lamps from a thread, and remembers whether it kept time."""

    def __init__(self, toggle: Callable[[], None], half_period_s: float, lit: bool) -> None:
        self._toggle, self._half = toggle, half_period_s
        self._stopped = threading.Event()
        self._last = clock()
        self._edges = deque([(int(lit), self._last)], _EDGES_KEPT)
        self._longest = 0.0
        self._failure: Exception | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        took = 0.0
        try:
            while not self._stopped.wait(max(self._half - took, self._half / 2)):
                began = clock()
                self._toggle()
                now = clock()
                self._longest = max(self._longest, now - self._last)
                self._last, took = now, now - began
                self._edges.append((self._edges[-1][0] + 1, now))
        except Exception as error:  # handed to the main thread by `check`
            self._failure = error

    def cycles(self, at: float) -> float:
        edges = self._edges.copy()
        count, since = next((edge for edge in reversed(edges) if edge[1] <= at), edges[0])
        return (count + min((at - since) / self._half, 1)) / 2

    def check(self) -> None:
        if self._failure:
            raise RigError(f"flashing stopped: {self._failure}")
        longest = max(self._longest, clock() - self._last)
        if longest > _LATEST_FLASH * self._half:
            raise UnevenFlashing(
                f"a flashing phase took {longest * 1000:.0f} ms instead of "
                f"{self._half * 1000:.0f} ms; the host or the relay board is too slow"
            )

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()
