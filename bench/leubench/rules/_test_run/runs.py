"""The test run of the ZBMS design rules, 7.3, at the desk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from leubench.base import InputError, choices, find, quote
from leubench.evidence import Result
from leubench.project import Project
from leubench.rules._calculations.odometry import DRIFT
from leubench.rules._calculations.worked_result import UnknownError
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender
from leubench.rules._test_run.drive import Drive, Trace
from leubench.rules._test_run.journey import Journey, journeys
from leubench.rules._test_run.receiver import Incident
from leubench.telegram import UserData

NOTICE = "This is a planning check, not an approved on-board unit."
ODOMETRY = {"reads short": 1 / (1 + DRIFT), "exact": 1.0, "reads long": 1 / (1 - DRIFT)}

Readings = Mapping[Sender, UserData | None]
"""What was read from each sender: None where it was silent."""


@dataclass
class Run:
    journey: Journey
    traces: dict[str, Trace] = field(default_factory=dict)
    """By odometry."""
    doubts: list[str] = field(default_factory=list)

    @property
    def incidents(self) -> list[Incident]:
        """Each once, as the first odometry met it."""
        first: dict[tuple[str, str], Incident] = {}
        for trace in self.traces.values():
            for incident in trace.incidents:
                first.setdefault((incident.kind, incident.object), incident)
        return sorted(first.values(), key=lambda incident: incident.place)

    @property
    def furthest(self) -> float | None:
        return max(
            (t.furthest for t in self.traces.values() if t.furthest is not None), default=None
        )

    @property
    def verdict(self) -> Result:
        return "fail" if self.incidents else "error" if self.doubts else "pass"


@dataclass(frozen=True)
class Runs:
    runs: Sequence[Run]
    read: Sequence[Sender]
    unread: Sequence[Sender]
    """Needed and not in the readings, so the project's telegram stood in."""
    unvisited: Sequence[str]
    """Groups and loops that no run passed."""
    assume_unread: bool

    @property
    def verdict(self) -> Result:
        verdicts = {run.verdict for run in self.runs}
        if "fail" in verdicts:
            return "fail"
        return (
            "error" if "error" in verdicts or (self.unread and not self.assume_unread) else "pass"
        )


def run_all(
    project: Project,
    routes: Sequence[str] = (),
    readings: Readings | None = None,
    *,
    assume_unread: bool = False,
) -> Runs:
    site = project.site
    if site is None or not site.routes or site.train is None:
        raise InputError("a test run needs site data with `routes` and a `train`")
    for name in routes:
        if find(name, site.routes) is None:
            raise InputError(f"the site has no route {quote(name)}; {choices(name, site.routes)}")
    used: dict[Sender, bool] = {}

    def source(sender: Sender, telegram: UserData) -> UserData | None:
        used[sender] = sender in (readings or ())
        return (readings or {}).get(sender, telegram)

    net, rejected = Network(project, None if readings is None else source), dict[int, str]()
    wanted = {find(name, site.routes) for name in routes} or set(site.routes)
    chosen = {j.stages: j for j in journeys(net) if j.stages[j.subject][0].route.id in wanted}
    runs = [_run(journey, rejected) for journey in chosen.values()]
    passed = {f"group {g.id}" for run in runs for g in run.journey.groups}
    passed |= {f"loop {cable.id}" for run in runs for cable in run.journey.loops}
    everything = [*(f"group {g}" for g in project.groups), *(f"loop {n}" for n in project.loops)]
    return Runs(
        runs,
        [sender for sender in used if used[sender]],
        [sender for sender in used if not used[sender]],
        [name for name in everything if name not in passed],
        assume_unread,
    )


def _run(journey: Journey, rejected: dict[int, str]) -> Run:
    run, doubts = Run(journey), journey.net.doubts
    doubts.clear()
    try:
        for odometry, scale in ODOMETRY.items():
            run.traces[odometry] = Drive(journey, scale, rejected).run()
    except UnknownError as error:
        doubts.append(str(error))
    if not journey.ends_at_stop:
        doubts.append(f"no route leads on from signal {journey.last.route.end.id} to a stop")
    run.doubts = list(dict.fromkeys(doubts))
    return run
