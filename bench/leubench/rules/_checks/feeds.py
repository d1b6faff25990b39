"""LEU outputs and single telegrams, which every project has."""

from collections.abc import Iterable
from dataclasses import dataclass

from leubench.project import Leu, Output
from leubench.rules._railway.network import Network
from leubench.rules._railway.project_index import Sender
from leubench.rules._railway.telegram_content import Content
from leubench.rules._railway.train_message import Message


@dataclass(frozen=True)
class Feed:
    """An LEU output."""

    leu: Leu
    output: Output

    @property
    def name(self) -> str:
        return f"{self.leu.id}, output {self.output.id}"

    def contents(self, net: Network) -> dict[str, Content]:
        return {aspect: net.content(sent) for aspect, sent in self.output.telegrams.items()}

    def first(self, net: Network) -> Content:
        return net.content(next(iter(self.output.telegrams.values())))

    def messages(self, net: Network, aspect: str) -> list[Message]:
        return net.alone(self.output.telegrams[aspect])


def feeds(net: Network) -> list[Feed]:
    return [Feed(leu, output) for leu, output in net.outputs()]


def telegrams(net: Network) -> Iterable[tuple[Sender, Content]]:
    return net.telegrams
