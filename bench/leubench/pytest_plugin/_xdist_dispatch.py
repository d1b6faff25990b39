"""Several rigs through pytest-xdist: each worker gets one rig, and keeps it to itself."""

import re
from collections.abc import Generator
from dataclasses import replace
from typing import Any

import pytest

from leubench.base import InputError, uninterrupted
from leubench.lab import KEY, Brief, News
from leubench.pytest_plugin._controller import Controller
from leubench.pytest_plugin._stop_line import STOP_LINE, stop_workers, unsafe
from leubench.rig import is_virtual


def is_local(spec: str) -> bool:
    return spec == "popen"


def rigs_for_workers(config: pytest.Config, rigs: list[str]) -> list[tuple[str, str]]:
    """Each worker's `--tx` specification with its rig; nothing without xdist."""
    specs = []
    if config.getoption("dist", "no") != "no":
        for text in config.option.tx:
            many = re.fullmatch(r"([0-9]+)\*(.*)", text)
            specs += [many[2]] * int(many[1]) if many else [text]
    if config.option.collectonly:
        return []
    if len(rigs) > max(len(specs), 1):
        raise InputError(
            f"{len(rigs)} rigs need as many workers: add -n {len(rigs)} (pytest-xdist)"
        )
    if len(rigs) == 1 and is_virtual(rigs[0]):
        rigs = rigs * len(specs)  # Each worker emulates its own.
    if len(specs) > len(rigs):
        if not all(map(is_local, specs)):
            raise InputError("give --leubench-rig once for each --tx worker, in the same order")
        specs = config.option.tx = specs[: len(rigs)]
    if not all(map(is_local, specs)):
        _join_values(config)
    return list(zip(specs, rigs, strict=False))


def _join_values(config: pytest.Config) -> None:
    """For remote workers, xdist refuses an argument that is the name of a local file."""
    joined: list[str] = []
    for argument in map(str, config.invocation_params.args):
        if joined and re.fullmatch(r"--leubench-(?!track-blocked|strict)[a-z]+", joined[-1]):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    config.invocation_params = replace(config.invocation_params, args=tuple(joined))


class Dispatch:
    def __init__(
        self, brief: Brief, workers: list[tuple[str, str]], controller: Controller
    ) -> None:
        self._brief, self._rigs, self._controller = brief, [rig for _, rig in workers], controller
        self._briefs: dict[int, Brief] = {}
        """By the identity of the worker's specification, which a replacement inherits."""
        self._running: dict[str, Any] = {}
        """The stop line of each rig that has a worker now."""

    def pytest_report_header(self) -> str:
        return f"leubench: workers: {len(self._rigs)}, one for each rig"

    def pytest_xdist_setupnodes(self, specs: list[Any]) -> None:
        for number, (spec, rig) in enumerate(zip(specs, self._rigs, strict=True), 1):
            where = f"{rig} at {host}" if (host := spec.ssh or spec.socket) else rig
            label = f"rig {number} ({where})" if len(specs) > 1 else where
            self._briefs[id(spec)] = self._brief.model_copy(update={"rig": rig, "label": label})

    def pytest_configure_node(self, node: Any) -> None:
        brief = self._briefs[id(node.gateway.spec)]
        node.workerinput[KEY] = brief.model_dump_json()
        node.workerinput[STOP_LINE] = self._running[brief.label] = node.gateway.newchannel()

    def pytest_testnodedown(self, node: Any) -> None:
        brief = self._briefs[id(node.gateway.spec)]
        self._running.pop(brief.label, None)
        if last := getattr(node, "workeroutput", {}).get(KEY):
            self._controller.note(News.model_validate_json(last))
        else:
            self._briefs[id(node.gateway.spec)] = brief.model_copy(update={"crashed": True})
            self._controller.note(unsafe(brief.label, "died"))

    def pytest_handlecrashitem(self, report: pytest.TestReport) -> None:
        report.when = "setup"  # which makes it an error: the device has not failed

    # Before the record is ended, and before xdist gives up on the workers.
    @pytest.hookimpl(wrapper=True)
    def pytest_sessionfinish(self) -> Generator[None, None, None]:
        with uninterrupted():
            for news in stop_workers(self._running):
                self._controller.note(news)
        return (yield)
