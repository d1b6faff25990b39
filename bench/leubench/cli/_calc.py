"""`leubench calc`: the regulations' calculations, with their working."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from leubench import project, rules
from leubench.base import InputError, printable
from leubench.cli._options import Json
from leubench.cli._output import print_json

app = typer.Typer(
    help="Overlaps, confidence intervals and braking, with the working shown.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


class System(StrEnum):
    STANDARD = "standard"
    METRE = "metre"
    L1LS = "etcs-l1ls"
    ZUB = "zub"
    ZBMS = "zbms"
    ZSL90 = "zsl90"
    RACK = "rack"


class Against(StrEnum):
    TRAIN = "train"
    SHUNTING = "shunting"
    CROSSING = "level-crossing"


Speed = Annotated[float, Option(metavar="KMH")]
Gradient = Annotated[float, Option(metavar="PERMILLE", help="Negative where the track falls.")]
FromGroup = Annotated[float, Option(metavar="M", help="Run since the last balise group.")]
Calibrated = Annotated[bool, Option("--calibrated", help="That group is a calibration balise.")]
Accuracy = Annotated[
    float | None,
    Option(metavar="M", help="The interval's constant, if not 5 m (1 m if calibrated)."),
]
_UNITS = {"m": "m", "ms2": "m/s²"}


def _show(working: "rules.Working", as_json: bool) -> None:
    if as_json:
        print_json({**working.results, "source": working.source, "working": working.steps})
        return
    print(working.source)
    for step in working.steps:
        print(f"  {step}")
    for key, value in working.results.items():
        name, _, unit = key.rpartition("_")
        print(f"{name.replace('_', ' ').capitalize()}: {round(value, 3):.10g} {_UNITS[unit]}")


def _constant(calibrated: bool, accuracy: float | None) -> float:
    return (
        accuracy
        if accuracy is not None
        else rules.odometry.CALIBRATED_M
        if calibrated
        else rules.odometry.USUAL_M
    )


@app.command()
def overlap(
    system: Annotated[System, Option(case_sensitive=False, help="The table to use.")],
    gradient: Gradient,
    speed: Annotated[float | None, Option(metavar="KMH", help="The entry speed.")] = None,
    track_brakes: Annotated[
        bool, Option("--track-brakes", help="All vehicles have magnetic track brakes.")
    ] = False,
    against: Annotated[Against, Option(help="What the overlap protects.")] = Against.TRAIN,
    opposing_gradient: Annotated[
        float | None, Option(metavar="PERMILLE", help="Of a route from the other side.")
    ] = None,
    opposing_speed: Annotated[
        float | None, Option(metavar="KMH", help="Of that route, if it differs.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The minimum overlap by R RTE 25011."""
    if opposing_gradient is None and opposing_speed is not None:
        raise InputError("--opposing-speed needs --opposing-gradient")
    if opposing_gradient is not None and against is not Against.TRAIN:
        raise InputError("opposing routes go only with --against train")
    if against is Against.SHUNTING:
        return _show(rules.overlap.against_shunting(system.value), as_json)
    working = rules.overlap.overlap(system.value, gradient, speed, track_brakes)
    if against is Against.CROSSING:
        working = rules.overlap.against_crossing(working)
    if opposing_gradient is not None:
        other = speed if opposing_speed is None else opposing_speed
        working = rules.overlap.opposing(
            working, rules.overlap.overlap(system.value, opposing_gradient, other, track_brakes)
        )
    return _show(working, as_json)


@app.command()
def following(
    section: Annotated[float, Option(metavar="M", help="The section that starts at the signal.")],
    train: Annotated[float, Option(metavar="M", help="The longest train.")],
    platform: Annotated[
        float | None, Option(metavar="M", help="From the signal to the next platform.")
    ] = None,
    supervised: Annotated[
        bool, Option("--supervised", help="The target speed is supervised on every approach.")
    ] = False,
    as_json: Json = False,
) -> None:
    """The overlap for following moves on standard gauge."""
    _show(rules.overlap.following(section, train, platform, supervised), as_json)


@app.command()
def confidence(
    distance: FromGroup,
    calibrated: Calibrated = False,
    accuracy: Accuracy = None,
    as_json: Json = False,
) -> None:
    """The confidence interval, the window and the nearest stop."""
    _show(rules.odometry.confidence(distance, _constant(calibrated, accuracy)), as_json)


@app.command()
def system_overlap(
    distance: FromGroup,
    calibrated: Calibrated = False,
    accuracy: Accuracy = None,
    as_json: Json = False,
) -> None:
    """The overlap that lets a train reach its stop limit."""
    _show(rules.odometry.system_overlap(distance, _constant(calibrated, accuracy)), as_json)


@app.command()
def threshold(
    speed: Speed,
    deceleration: Annotated[float, Option(metavar="M/S2", help="Of the best-braked train.")],
    distance: Annotated[
        float | None, Option(metavar="M", help="From the last balise group to the points.")
    ] = None,
    calibrated: Calibrated = False,
    accuracy: Accuracy = None,
    as_json: Json = False,
) -> None:
    """How far a speed threshold may lie beyond the tip of points."""
    _show(
        rules.odometry.threshold_shift(
            speed, deceleration, distance, _constant(calibrated, accuracy)
        ),
        as_json,
    )


@app.command()
def acknowledgement(
    speed: Speed, seconds: Annotated[float, Option(metavar="S")] = 5, as_json: Json = False
) -> None:
    """The distance from warning magnets to continuous supervision."""
    _show(rules.odometry.acknowledgement(speed, seconds), as_json)


@app.command()
def deceleration(
    speed: Speed,
    distance: Annotated[float, Option(metavar="M", help="From the brake command to the stop.")],
    reaction: Annotated[float, Option(metavar="S", help="For the brake force to build up.")],
    propagation: Annotated[float, Option(metavar="S", help="To the last vehicle.")] = 0,
    gradient: Gradient = 0,
    as_json: Json = False,
) -> None:
    """The mean deceleration that a braking trial shows."""
    _show(rules.braking.deceleration(speed, distance, reaction, propagation, gradient), as_json)


@app.command()
def braking(
    speed: Speed,
    deceleration: Annotated[float, Option(metavar="M/S2", help="On the level.")],
    reaction: Annotated[float, Option(metavar="S", help="Propagation and build-up.")],
    gradient: Gradient = 0,
    target: Speed = 0,
    traction_cutoff: Annotated[float, Option(metavar="S")] = 0,
    acceleration: Annotated[float, Option(metavar="M/S2", help="Until traction is cut.")] = 1,
    as_json: Json = False,
) -> None:
    """The braking distance, as `check` and `testrun` take it."""
    train = project.Train(0, deceleration, reaction, traction_cutoff, acceleration)
    _show(rules.braking.stopping(train, speed, gradient, target), as_json)


@app.command()
def aspects(
    name: Annotated[str, Argument(metavar="SET", help="L, N, CJ, or a YAML file.")],
    as_json: Json = False,
) -> None:
    """An aspect set, and the lamp failures that make an image more permissive."""
    try:
        found = project.load_aspect_set(name, Path())
    except ValueError as error:
        raise InputError(str(error)) from None
    if as_json:
        print_json(rules.aspects_json(found))
    else:
        print(printable("\n".join(rules.aspects_lines(found))))
