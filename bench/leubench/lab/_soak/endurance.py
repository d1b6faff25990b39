"""A soak: moves until a count, a time or the first failure, in constant memory."""

from collections import deque
from collections.abc import Callable, Iterator

from leubench.base import InputError, RigError, clock
from leubench.lab._soak.histogram import Histogram
from leubench.lab._soak.moves import Move, check_recipe, moves
from leubench.lab._soak.player import Player, Results
from leubench.lab._soak.results import Failure, Shrunk, SoakEntry, SoakStart, Tally, driver_of
from leubench.lab._soak.shrink import Moves, shrink
from leubench.verification import Controls, Unable, signal_claims

_MOST_GAPS = 50
HISTORY = 1024
"""How many moves before a failure are searched for its cause."""
SHRINK_S = 600.0
_CONFIRMATIONS = 3
_CHECKPOINT_S = 30.0
_TIMINGS = ("switching_time", "switching_time_flashing", "recovery_time")


class Soak:
    def __init__(self, controls: Controls, start: SoakStart) -> None:
        self._start, leu = start, controls.project.leus[start.recipe.leu]
        check_recipe(leu, start.recipe)
        self.player = Player(controls, leu)
        unread = [name for name in leu.outputs if name not in self.player.outputs]
        if not self.player.outputs:
            cause = f"has no reader for output {' or '.join(unread)} of {leu.id}"
            raise InputError(cause, controls.rig.spec.source)
        self.tally = Tally(coverage=list(self._coverage(unread)), unseen=list(leu.aspects))
        if original := start.original:
            lacks = [note for note in self.tally.coverage if note not in original.coverage]
            lacks += ["It has no supply."] * (original.supply and not controls.rig.spec.supply)
            if lacks:
                cause = f"could pass a replay that the first rig would fail. {' '.join(lacks)}"
                raise InputError(cause, controls.rig.spec.source)

    def _coverage(self, unread: list[str]) -> Iterator[str]:
        player = self.player
        if unread:
            yield f"Not tested: output {', '.join(unread)}. The rig has no reader there."
        if blind := [name for name in player.outputs if name not in player.watchers]:
            yield (
                f"Output {', '.join(blind)} was read after each move only: its reader cannot see "
                "switching times, or what is sent on the way."
            )
        if player.watchers and player.controls.project.limits.switching_ms is None:
            yield "Switching times are not judged: the project gives no limits.switching_ms."

    def run(
        self,
        store: Callable[[SoakEntry], None],
        shrink_s: float = SHRINK_S,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """Raises `RigError` where the rig fails. The tally is stored on every way out."""
        history: deque[Move] = deque(maxlen=HISTORY)
        failure = None
        began = saved = clock()
        try:
            for number, move in enumerate(self._moves()):
                history.append(move)
                failure = _failure(number, move, self._make(number, move))
                self.tally.seconds = round(clock() - began, 3)
                if failure:
                    store(failure)
                tick()
                if failure or self._is_over():
                    break
                if clock() - saved > _CHECKPOINT_S:
                    store(self.tally)
                    saved = clock()
        finally:
            store(self.tally)
        if failure and shrink_s and not self._start.replay:
            store(self._shrink(tuple(history), failure, clock() + shrink_s))

    def _moves(self) -> Iterator[Move]:
        return iter(self._start.replay or moves(self.player.leu, self._start.recipe))

    def _is_over(self) -> bool:
        changes, seconds = self._start.changes, self._start.seconds
        return (changes is not None and self.tally.changes >= changes) or (
            seconds is not None and self.tally.seconds >= seconds
        )

    def _make(self, number: int, move: Move) -> Results:
        tally = self.tally
        if number == 0:
            return self._noted(self.player.start(move.aspect))
        try:
            results = self.player.play(move)
        except Unable as reason:
            why = f"{move.kind}. {reason}"
            tally.left_out[why] = tally.left_out.get(why, 0) + 1
            return []
        tally.made[move.kind] = tally.made.get(move.kind, 0) + 1
        for m in (m for _, outcome in results for m in outcome.measurements):
            if m.name in _TIMINGS and m.value is not None:
                if m.name not in tally.timings:
                    tally.timings[m.name] = Histogram(unit=m.unit, least=m.value, most=m.value)
                least, most = m.bounds or (0, 0)
                tally.timings[m.name].add(m.value, (most - least) / 2)
                tally.unsure += m.verdict == "not measurable"
                tally.doubtful += m.verdict == "not measurable" and m.beyond
        return self._noted(results)

    def _noted(self, results: Results) -> Results:
        """Raises `RigError` where the signal itself keeps the rig from judging it."""
        for step, outcome in results:
            self.tally.judged |= {m.name for m in outcome.measurements if m.verdict == "pass"}
            self.tally.readers.add(driver_of(outcome))
            if step.aspect in self.tally.unseen:
                self.tally.unseen.remove(step.aspect)
            if outcome.doubtful and not any(m.bounds and m.beyond for m in outcome.measurements):
                raise RigError(f"{step.label}: {outcome.message}")
        untimed = [
            (step, o.but(measurements=tuple(m for m in o.measurements if not m.bounds)))
            for step, o in results
        ]
        known = {claim.reason for claim in self.tally.gaps}
        if len(known) < _MOST_GAPS:
            self.tally.gaps += [c for c in signal_claims(untimed) if c.reason not in known]
        return results

    def _shrink(self, history: Moves, original: Failure, deadline: float) -> Shrunk:
        def trial(sequence: Moves) -> int | None:
            for number, move in enumerate(sequence):
                try:
                    results = self.player.play(move) if number else self.player.start(move.aspect)
                except Unable:
                    continue
                if failure := _failure(number, move, results):
                    return number if failure.symptom == original.symptom else None
            return None

        short = shrink(history, trial, lambda: clock() < deadline) or ()
        out_of_time = clock() >= deadline
        replays = _CONFIRMATIONS if short else 0
        return Shrunk(
            moves=short,
            shown=sum(trial(short) is not None for _ in range(replays)),
            replays=replays,
            after_power_cycle=self.player.controls.rig.spec.supply is not None,
            out_of_time=out_of_time,
        )


def _failure(number: int, move: Move, results: Results) -> Failure | None:
    """What is neither a pass nor in doubt counts. A less restrictive telegram comes first."""
    wrong = [
        (step, outcome)
        for step, outcome in results
        if outcome.verdict != "pass" and not outcome.doubtful
    ]
    if not wrong:
        return None
    step, outcome = min(wrong, key=lambda result: result[1].effect != "less restrictive")
    return Failure(number=number, move=move, step=step, outcome=outcome.but(plots=()))
