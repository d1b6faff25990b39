"""A Euroloop modem's service port on the bench link."""

from leubench.base import RigError
from leubench.rig import LoopStatus
from leubench_drivers._link.messages import LOAD_KEY, LOOP_STATUS
from leubench_drivers._link.reader import LinkWatcher

_KEYS = range(16)


class LinkModem(LinkWatcher):
    ROLES = ("modem",)

    def status(self) -> LoopStatus:
        status = self._ask(LOOP_STATUS)
        if status.key not in _KEYS:
            raise RigError(f"the modem reports key {status.key}, but keys go from 0 to 15")
        return LoopStatus(status.key, status.sending)

    def load_key(self, key: int) -> None:
        if key not in _KEYS:
            raise RigError(f"there is no key {key}; keys go from 0 to 15")
        self._ask(LOAD_KEY, key=key)
