"""The demo station with changes, for the tests of `check` and `testrun`.

A change is a path of keys joined by `/`, and its new value. `#12` picks a packet by its number, and
`+` appends to a list, as does `++` for a second entry.
"""

import json
from functools import cache
from pathlib import Path

from leubench.base._fixtures import fixture
from leubench.base._yaml import load_yaml
from leubench.project._load import load_project

DEMO = fixture("demo/station.yaml")
GONE = object()


@cache
def _demo():
    data = load_yaml(DEMO).data
    text = json.dumps({key: value for key, value in data.items() if key != "templates"})
    return text.replace(": null", ': ""')


def sent(signal, aspect, output=1):
    """The path of the packets that an LEU sends."""
    return f"leus/LEU-{signal}/outputs/{output}/telegrams/{aspect}/packets"


def fixed(group):
    return f"groups/{group}/balises/0/fixed/packets"


def _key(node, step):
    if step.startswith("#"):
        return next(i for i, packet in enumerate(node) if str(packet["packet"]) == step[1:])
    return int(step) if isinstance(node, list) else step


@cache
def _built():
    return json.loads(_demo()), load_project(DEMO)


def _in_hex(data):
    """What no change touches is given in hex, which loads several times as fast."""
    demo, project = _built()
    headers = {"groups": ("header", "balises"), "loops": ("header",)}
    for leu in project.leus.values():
        for output in leu.outputs.values():
            section, name = ("groups", output.group) if output.group else ("loops", output.loop)
            entry = data["leus"][leu.id]["outputs"].get(output.id)
            ours, theirs = data[section].get(name, {}), demo[section][name]
            if entry == demo["leus"][leu.id]["outputs"][output.id] and all(
                ours.get(key) == theirs[key] for key in headers[section]
            ):
                entry["telegrams"] = {key: sent.hex for key, sent in output.telegrams.items()}
    return data


def write(*changes, folder=Path()):
    data = json.loads(_demo())
    for path, value in (item for each in changes for item in each.items()):
        *steps, last = path.split("/")
        node = data
        for step in steps:
            node = node.setdefault(step, {}) if isinstance(node, dict) else node[_key(node, step)]
        if value is GONE:
            del node[_key(node, last)]
        elif last in ("+", "++"):
            node.append(json.loads(json.dumps(value)))
        else:
            node[_key(node, last)] = json.loads(json.dumps(value))
    path = folder / "station.yaml"
    path.write_text(json.dumps(_in_hex(data), ensure_ascii=False), encoding="utf-8")
    return path


def station(*changes):
    return load_project(write(*changes))


def speeds(*steps):
    """A speed profile from `(metres from the group, km/h)`; a third item is Q_FRONT."""
    entries, place = [], 0
    for start, speed, *front in steps:
        entries.append({"D_STATIC": start - place, "V_STATIC": speed})
        entries[-1].update({"Q_FRONT": front[0]} if front else {})
        place = start
    return {"packet": 27, "Q_DIR": "nominal", "speeds": entries}


def gradients(*steps):
    entries, place = [], 0
    for start, value in steps:
        falls = value != "end" and value < 0
        slope = {"Q_GDIR": "down" if falls else "up", "G_A": -value if falls else value}
        entries.append({"D_GRADIENT": start - place, **slope})
        place = start
    return {"packet": 21, "Q_DIR": "nominal", "gradients": entries}


def extra_group(name, number, place, *packets, balises=2, linked=False, **site):
    """A fixed group on the east line, for trains that leave the station."""
    empty = [{"fixed": {"packets": []}}] * (balises - 1)
    return {
        f"groups/{name}": {
            "header": {"NID_BG": number, "Q_LINK": "linked" if linked else "unlinked"},
            "balises": [{"fixed": {"packets": list(packets)}}, *empty],
        },
        f"site/groups/{name}": {
            "track": "east",
            "direction": "increasing",
            "position_m": place,
            "spacing_m": 3,
            **site,
        },
    }


def restriction(start, length, speed):
    packet = {"packet": 65, "Q_DIR": "nominal", "NID_TSR": 1}
    return {**packet, "D_TSR": start, "L_TSR": length, "V_TSR": speed}


BUFFER_STOP = {
    "site/signals/East entry": {
        "role": "buffer stop",
        "track": "east",
        "position_m": 3600,
        "direction": "increasing",
        "release": "approach",
    }
}
