"""Eurobalise and Euroloop telegrams: SUBSET-036 coding and the ETCS language of SUBSET-026.

Names are imported on first use, so that shaping does not load the language, nor decoding NumPy.
"""

from typing import TYPE_CHECKING

from leubench.base import door

__all__ = [
    "Difference",
    "Field",
    "Layouts",
    "Packet",
    "Problem",
    "Reception",
    "Shaped",
    "Telegram",
    "TelegramError",
    "UserData",
    "check",
    "check_group",
    "decode",
    "describe",
    "diff",
    "encode",
    "load_layouts",
    "parse",
    "receive",
    "shape",
    "shape_many",
    "shapings",
]

if TYPE_CHECKING:
    from leubench.telegram._bits import Shaped, TelegramError, UserData, read, speller
    from leubench.telegram._coding.conditions import check
    from leubench.telegram._coding.receive import Reception, may_be_fragment, receive
    from leubench.telegram._coding.shape import shape, shape_many, shapings
    from leubench.telegram._language.decode import Packet, Problem, Telegram, decode
    from leubench.telegram._language.describe import describe
    from leubench.telegram._language.diff import Difference, diff
    from leubench.telegram._language.encode import encode
    from leubench.telegram._language.field_types import Field
    from leubench.telegram._language.group import check_group
    from leubench.telegram._language.json_text import fields_as_json
    from leubench.telegram._language.layout_file import layout_files, load_layouts
    from leubench.telegram._language.packets import SYSTEM_VERSIONS
    from leubench.telegram._language.syntax import Layouts
    from leubench.telegram._language.tree_text import render
    from leubench.telegram._language.yaml_text import dump
    from leubench.telegram._parse import parse
    from leubench.telegram._reading.files import as_text, only_telegram_in, raw_as_hex, telegrams_in
    from leubench.telegram._reading.found_telegram import Line
    from leubench.telegram._reading.one_to_a_line import checked_lines
    from leubench.telegram._shaping_table import ShapingTable
else:
    __getattr__, __dir__ = door(globals())
