"""A reader and a programmer that are reached through their maker's command-line tool."""

import hashlib
import re
from itertools import groupby
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field

from leubench.base import RigError, printable, quote
from leubench.rig import BaliseIdentity, Reading, Settings
from leubench.telegram import TelegramError, UserData, read, receive, shape
from leubench_drivers._transports.subprocess import PLACEHOLDER, Result, locate, run


def _taking(*names: str) -> Any:
    def check(command: list[str]) -> list[str]:
        for name in PLACEHOLDER.findall(" ".join(command[1:])):
            if name not in names:
                known = ", ".join(f"{{{each}}}" for each in names)
                raise ValueError(f"there is no {{{name}}} in this command, only {known}")
        return command

    return AfterValidator(check)


def _with_groups(count: int | None) -> Any:
    def check(pattern: str) -> str:
        try:
            compiled = re.compile(pattern, re.MULTILINE)
        except re.error as error:
            raise ValueError(f"is not a regular expression: {error}") from None
        if count is not None and compiled.groups != count:
            raise ValueError("needs one group in brackets, around the value")
        if compiled.search(""):
            raise ValueError("must not match where the tool prints nothing")
        return pattern

    return AfterValidator(check)


_Command = Annotated[list[str], Field(min_length=1), _taking("file")]
_Finds = Annotated[str, _with_groups(1)]
_Tells = Annotated[str, _with_groups(None)]


def _all(pattern: str | None, result: Result) -> list[str]:
    return re.findall(pattern, result.output, re.MULTILINE) if pattern else []


class ReaderSettings(Settings):
    command: _Command
    identify: _Command | None = None
    telegram: _Finds = r"^\s*([0-9A-Fa-f]{50,})\s*$"
    silent: _Tells | None = None
    """Without it, no output of the tool counts as "nothing is sent"."""
    interface: Literal["c", "air", "loop"] = "air"
    timeout_s: Annotated[float, Field(gt=0, le=600)] = 30.0


class ToolReader:
    Settings: type[ReaderSettings] = ReaderSettings

    def __init__(self, settings: ReaderSettings) -> None:
        self._settings = settings
        self._program = locate(settings.command[0])

    def _run(self, command: list[str]) -> Result:
        return run(command, self._settings.timeout_s, {})

    def identity(self) -> str:
        with self._program.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        identity = f"{self._program.name}, SHA-256 {digest[:16]}"
        if self._settings.identify:
            said = " ".join(self._run(self._settings.identify).succeeded().output.split())
            return f"{printable(said[:200])} ({identity})"
        return identity

    def interface(self) -> Literal["c", "air", "loop"]:
        return self._settings.interface

    def read(self) -> Reading:
        result = self._run(self._settings.command)
        texts = _all(self._settings.telegram, result)
        if _all(self._settings.silent, result):
            if texts:
                raise result.error("gives a telegram, and also says that there is none")
            return Reading()
        result.succeeded()
        if not texts:
            raise result.error("gives nothing that matches `telegram`")
        try:
            telegrams = [read(text) for text in texts]
        except TelegramError as error:
            raise RigError(f"{result.tool} gives no readable telegram: {error}") from None
        found, runs = [], []
        for telegram in telegrams:
            if isinstance(telegram, UserData):
                found.append(telegram)
                continue
            twice = np.array(list(telegram.bits * 2), np.uint8)
            for reception in receive(twice)[:1]:
                found.append(reception.user_data)
                runs.append(reception)
        return Reading(
            telegrams=tuple(telegram for telegram, _ in groupby(found)),
            shaped=tuple(shaped for shaped, _ in groupby(run.shaped for run in runs)),
            signal=True,
            inverted=any(run.inverted for run in runs),
            coverage=len(found) / len(telegrams),
            other_bits=(len(telegrams) - len(found)) * min(len(each.bits) for each in telegrams),
        )

    def close(self) -> None:
        """Nothing stays open between two commands."""


class ProgrammerSettings(ReaderSettings):
    interface: Literal["air"] = "air"
    balise: _Command
    serial: _Finds
    model: _Finds | None = None
    fixed: _Tells | None = None
    transparent: _Tells | None = None
    absent: _Tells | None = None
    program: Annotated[
        list[str], Field(min_length=1), _taking("serial", "user_data", "shaped", "file")
    ]
    file_holds: Literal["shaped", "user_data"] = "shaped"


class ToolProgrammer(ToolReader):
    Settings = ProgrammerSettings
    _settings: ProgrammerSettings

    def balise(self) -> BaliseIdentity | None:
        settings = self._settings
        result = self._run(settings.balise)
        if _all(settings.absent, result):
            return None
        serials = {serial.strip() for serial in _all(settings.serial, result.succeeded())}
        if len(serials) != 1 or "" in serials:
            raise result.error("does not give exactly one match of `serial`")
        kind: Literal["fixed", "transparent", "unknown"] = "unknown"
        if bool(fixed := _all(settings.fixed, result)) != bool(_all(settings.transparent, result)):
            kind = "fixed" if fixed else "transparent"
        return BaliseIdentity(kind, next(iter(_all(settings.model, result)), ""), serials.pop())

    def program(self, telegram: UserData, serial: str) -> None:
        if serial.startswith(("-", "/", "@")):
            raise RigError(f"the tool could take the serial number {quote(serial)} for an option")
        present = self.balise()
        if present is None or present.serial != serial:
            found = f"balise {quote(present.serial)}" if present else "no balise"
            raise RigError(f"nothing was written: there is {found} in place of {quote(serial)}")
        settings = self._settings
        values = {"serial": serial, "user_data": telegram.hex, "shaped": shape(telegram).hex}
        run(settings.program, settings.timeout_s, values, values[settings.file_holds]).succeeded()
