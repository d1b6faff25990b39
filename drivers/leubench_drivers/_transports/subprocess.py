"""Running a maker's command-line tool: without a shell, without input, and not for ever."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from leubench.base import MIB, RigError, printable, quote, sniff_encoding

PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")


@dataclass(frozen=True)
class Result:
    tool: str
    status: int
    output: str
    """What it printed, and then what it wrote to `{file}`."""

    def error(self, cause: str) -> RigError:
        last = self.output.strip().rpartition("\n")[2]
        said = f"its last line is {quote(printable(last), 120)}" if last else "it printed nothing"
        return RigError(f"{self.tool} {cause}; {said}")

    def succeeded(self) -> "Result":
        if self.status:
            raise self.error(f"ends with status {self.status}")
        return self


def locate(name: str) -> Path:
    found = shutil.which(name)
    if found is None:
        raise RigError(f"there is no program {quote(name, 200)}; give its full path")
    if found.lower().rstrip(". ").endswith((".bat", ".cmd")):
        raise RigError(f"{found} is a batch file, which Windows runs in a shell; name the program")
    return Path(found).absolute()


def run(
    command: Sequence[str], timeout_s: float, values: Mapping[str, str], content: str | None = None
) -> Result:
    """`{file}` is in a new folder, so nothing older can be in it. It holds `content`, if given."""
    program = locate(command[0])
    with tempfile.TemporaryDirectory(prefix="leubench-", ignore_cleanup_errors=True) as folder:
        file, printed = Path(folder, "telegram.txt"), Path(folder, "output")
        if content is not None:
            file.write_text(content + "\n", "ascii")
        known = {**values, "file": str(file)}
        arguments = [PLACEHOLDER.sub(lambda name: known[name[1]], word) for word in command[1:]]
        try:
            # A file and no pipe, which a child of the tool could hold open past the timeout.
            with printed.open("wb") as output:
                status = subprocess.run(
                    [program, *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    timeout=timeout_s,
                    check=False,
                    # Ctrl-C goes to the bench alone, which may let a write finish.
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                ).returncode
        except subprocess.TimeoutExpired:
            raise RigError(f"{program.name} did not end within {timeout_s:g} s") from None
        except (OSError, ValueError) as error:
            raise RigError(f"cannot run {program}: {error}") from None
        sources = [printed, file] if content is None and file.is_file() else [printed]
        return Result(program.name, status, "\n".join(_text(path, program) for path in sources))


def _text(path: Path, program: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MIB + 1)
    if len(data) > MIB:
        raise RigError(f"{program.name} wrote more than 1 MiB")
    return "\n".join(data.decode(sniff_encoding(data), "replace").splitlines())
