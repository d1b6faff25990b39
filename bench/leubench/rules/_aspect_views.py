"""An aspect set for a terminal, and for other programs."""

from collections.abc import Iterator
from math import inf
from typing import Any

from leubench.project import AspectSet, Image


def aspects_json(found: AspectSet) -> dict[str, Any]:
    failures = [
        {"signal": signal, "image": image.name, "lamp": lamp, "becomes": left.name}
        for signal, image, lamp, left in found.lamp_failures()
    ]
    main, distant = (list(map(_image, table.values())) for table in (found.main, found.distant))
    return {"title": found.title, "main": main, "distant": distant, "lamp_failures": failures}


def aspects_lines(found: AspectSet) -> Iterator[str]:
    document = aspects_json(found)
    yield found.title
    for signal in ("main", "distant"):
        yield f"{signal.capitalize()} signal"
        for image in document[signal]:
            said = (f"{key}: {value}" for key, value in image.items() if value is not None)
            yield "  " + ", ".join(said).removeprefix("image: ")
    yield "Lamp failures that leave a more permissive image"
    for each in document["lamp_failures"]:
        yield "  {signal} {image} without {lamp} is {becomes}".format(**each)


def _image(image: Image) -> dict[str, object]:
    return {
        "image": image.name,
        "kind": image.kind,
        "lamps": None if image.lamps is None else str(image.lamps) or "none",
        "speed_kmh": None if image.speed == inf else image.speed,
        "next_kmh": "line speed" if image.next == inf else image.next,
    }
