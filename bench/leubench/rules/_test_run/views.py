"""A test run for a terminal, and for other programs."""

from collections.abc import Iterator

from leubench.rules._test_run.drawing import stop_in_words
from leubench.rules._test_run.procedure import DeskRun
from leubench.rules._test_run.runs import NOTICE

_WORDS = {"pass": "PASS", "fail": "FAIL", "error": "NO VERDICT"}


def desk_run_lines(done: DeskRun) -> Iterator[str]:
    result = done.result

    yield done.project
    for run in result.runs:
        yield f"{_WORDS[run.verdict]:5} " + ": ".join(
            filter(None, (run.journey.title, stop_in_words(run)))
        )
        for each in run.incidents:
            place = run.journey.last.km(each.place)
            yield f"      {each.kind}, {each.object} at {place}: {each.message}"
        yield from (f"      not known: {doubt}" for doubt in run.doubts)
    yield ""
    yield from done.remarks
    yield NOTICE
    passed = sum(run.verdict == "pass" for run in result.runs)
    yield f"{_WORDS[result.verdict]}: {passed} of {len(result.runs)} runs passed."


def desk_run_json(done: DeskRun) -> dict[str, object]:

    result, runs = done.result, []
    for run in result.runs:
        way, stop = run.journey.last, run.furthest
        at = way.survey.site.chainage.at
        margin = None if stop is None or way.danger is None else round(way.danger - stop, 1)
        findings = [
            {"kind": i.kind, "object": i.object, "message": i.message}
            | {"position_m": round(at(way.sign * i.place), 1)}
            for i in run.incidents
        ]
        runs.append(
            {
                "routes": [
                    {"route": w.route.id, "aspect": a or None} for w, a in run.journey.stages
                ],
                "verdict": run.verdict,
                "stop_m": None if stop is None else round(at(way.sign * stop), 1),
                "margin_m": margin,
                "findings": findings,
                "not_known": run.doubts,
            }
        )
    return {
        "verdict": result.verdict,
        "notice": NOTICE,
        "project": done.project,
        "simulated": done.simulated,
        "remarks": done.remarks,
        "unread": list(map(str, result.unread)),
        "not_passed": result.unvisited,
        "runs": runs,
    }
