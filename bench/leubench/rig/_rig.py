"""An open rig: its devices, opened on first use and left safe on every way out."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import wraps
from typing import Any, cast

from leubench.base import LeubenchError, RigError, uninterrupted
from leubench.rig._file import DeviceSpec, RigSpec
from leubench.rig._lock import lock
from leubench.rig._panel import Panel
from leubench.rig._protocols import Reader, Supply
from leubench.rig._virtual import VIRTUAL


class _Named:
    """Stands in for a driver, so that whatever it raises is a `RigError` that names the device."""

    def __init__(self, spec: DeviceSpec) -> None:
        self._spec = spec
        self._device = self._guard(spec.open)()

    def __getattr__(self, name: str) -> Any:
        return self._guard(getattr(self._device, name))

    def _guard(self, call: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(call)
        def guarded(*arguments: Any) -> Any:
            try:
                return call(*arguments)
            except LeubenchError as error:
                raise RigError(f"{self._spec}: {error}") from error
            except Exception as error:  # drivers may come from other packages
                raise RigError(f"{self._spec}: {type(error).__name__}: {error}") from error

        return guarded


class Rig:
    def __init__(self, spec: RigSpec) -> None:
        self.spec = spec
        self.identities: dict[str, str] = {}
        self._open: dict[DeviceSpec, Any] = {}
        self._panel: Panel | None = None
        self._supply: Supply | None = None
        self._lock: ExitStack | None = None

    @property
    def simulated(self) -> bool:
        """The rig file says so, or a device does."""
        said = any("simulated" in identity.lower() for identity in self.identities.values())
        return self.spec.options.simulated or said

    def device(self, spec: DeviceSpec) -> Any:
        """The open driver. Ask `spec.factory` what it can do."""
        self._connect(spec)
        if str(spec) not in self.identities:
            self.identities[str(spec)] = self._open[spec].identity()
        return self._open[spec]

    def _connect(self, spec: DeviceSpec) -> None:
        """The whole rig is locked before its first device is opened, and until it is closed."""
        if self._lock is None and self.spec.source != VIRTUAL:
            self._lock = lock(self.spec)
        if spec not in self._open:
            self._open[spec] = _Named(spec)

    def reader(self, spec: DeviceSpec) -> Reader:
        return cast(Reader, self.device(spec))

    def supply(self) -> Supply | None:
        """Whoever takes the supply from here leaves it to `close` to switch it off."""
        if self.spec.supply and self._supply is None:
            self._supply = self.device(self.spec.supply)
        return self._supply

    def panel(self) -> Panel:
        if self._panel is None:
            for board in self.spec.boards:
                self._connect(board)
            panel = Panel(self.spec, {board: self._open[board] for board in self.spec.boards})
            panel.start()
            self._panel = panel
            for board in self.spec.boards:
                self.device(board)
        return self._panel

    def close(self) -> None:
        """Make lamps and supply safe, then release every device. Raises if they may not be safe."""
        with uninterrupted():
            panel, supply, self._panel, self._supply = self._panel, self._supply, None, None
            failures = []
            try:
                if panel:
                    panel.make_safe()
            except RigError as error:
                failures.append(f"THE LAMPS MAY NOT BE IN THE SAFE STATE: {error}")
            try:
                if supply:
                    supply.switch(None)
            except RigError as error:
                failures.append(f"The supply may still be on: {error}")
            while self._open:
                with suppress(RigError):  # A port that closes badly changes no verdict.
                    self._open.popitem()[1].close()
            if self._lock:
                self._lock.close()
                self._lock = None
            if failures:
                raise RigError(". ".join(failures))
