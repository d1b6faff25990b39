import doctest
import re
from pathlib import Path

from leubench import telegram
from leubench.base._yaml import parse_yaml
from support import ROOT

API = ROOT / "docs" / "telegram-api.md"


def test_the_api_page_runs_and_names_everything_public():
    result = doctest.testfile(str(API), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 5) == (0, True)
    text = API.read_text(encoding="utf-8")
    assert [name for name in telegram.__all__ if f"`{name}" not in text] == []


def test_the_manuals_yaml_is_valid():
    text = (ROOT / "docs" / "telegrams.md").read_text(encoding="utf-8")
    description, layout = re.findall(r"```yaml\n(.*?)```", text, re.DOTALL)
    decoded = telegram.decode(telegram.encode(parse_yaml(description, "manual").data))
    assert ([packet.nid for packet in decoded.packets], decoded.problems) == ([12, 21, 44], ())
    Path("layout.yaml").write_text(layout, encoding="utf-8")
    assert len(telegram.load_layouts([Path("layout.yaml")])) == 1
