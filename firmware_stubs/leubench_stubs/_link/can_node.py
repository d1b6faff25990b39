"""A bench link line behind a CAN node."""

import time

from leubench_drivers import HOST, Endpoint, identifier
from leubench_stubs._link.line import Line
from leubench_stubs._transports.can import CanNetwork


class LinkNode:
    def __init__(self, network: CanNetwork, node: int, line: Line) -> None:
        self._line, self._own = line, identifier(node, HOST)
        self._end = Endpoint(node, HOST, network.send)
        network.nodes.append(self._receive)

    def _receive(self, identifier: int, data: bytes) -> None:
        if identifier != self._own:
            return
        self._end.put(identifier, data)
        while (due := self._end.due_s()) is not None:
            if due:
                time.sleep(due)
            if (request := self._end.work()) and (reply := self._line.answer(request)):
                self._end.send(reply)
                self._end.work()
