"""Request and reply on a serial line, for protocols that do not number their requests."""

import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable

from leubench.base import clock
from leubench_drivers._transports.serial import SerialLine, SerialSettings

_LONGEST = 4096
_MOST_OWED = 32


class Dialogue:
    def __init__(self, settings: SerialSettings, gap_s: float = 0.0) -> None:
        self._line = SerialLine(settings.port, settings)
        self._lock = threading.Lock()
        self._gap_s = gap_s
        self._idle_at = 0.0
        self._owed: defaultdict[str, Counter[bytes]] = defaultdict(Counter)
        """For each device, how many replies of each kind may still be on their way."""

    def ask(
        self, who: str, request: bytes, kind: bytes, find: Callable[[bytes], bytes | None]
    ) -> bytes:
        """Repeat a request, which must bear repeating, until `find` sees the reply to it.

        Replies of one `kind` look alike, and an adapter may hold one back for any time. But a
        device answers in order: so as many are passed over as it may still owe from before.
        """
        with self._lock:
            owed = self._owed[who]
            older, misses, heard = min(owed[kind], _MOST_OWED), 0, 0
            while misses <= self._line.settings.retries:
                owed[kind] += 1
                reply, data = self._attempt(request, find)
                if reply is None:
                    misses += 1
                    heard += len(data.replace(request, b"", 1))
                    self._line.drain()
                    continue
                owed[kind] -= 1
                if not older:
                    self._owed[who] = Counter({kind: owed[kind]})
                    return reply
                older -= 1
            raise self._line.no_reply(who, heard)

    def _attempt(
        self, request: bytes, find: Callable[[bytes], bytes | None]
    ) -> tuple[bytes | None, bytes]:
        if (pause := self._idle_at - clock()) > 0:
            time.sleep(pause)
        self._line.discard()
        self._line.write(request)
        deadline = clock() + self._line.settings.timeout_s
        data = b""
        while more := self._line.read(deadline):
            data = data[-_LONGEST:] + more
            self._idle_at = clock() + self._gap_s
            if (reply := find(data)) is not None:
                return reply, data
        return None, data

    def close(self) -> None:
        self._line.close()
