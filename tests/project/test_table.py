import base64
import codecs

import openpyxl
import pytest

from leubench import InputError
from leubench.project._lamps import LampPattern
from leubench.project._load import load_project
from leubench.telegram import parse, shape
from runs import TABLE, table_rows, write_rows

TEXT = TABLE.read_text()
HEADER, STOP, CLEAR, SLOW, *_ = table_rows()


def leus(path):
    return load_project(path).leus


def each_telegram(change):
    return "\n".join(
        ",".join([*row[:4], row[4] if row is rows[0] else change(row[4])])
        for rows in [table_rows()]
        for row in rows
    )


def test_the_clean_table():
    (leu,) = leus(TABLE).values()
    assert leu.inputs == ("red", "green", "orange")
    assert list(leu.aspects) == ["stop", "1", "2", "dark"]
    assert leu.aspect_of(LampPattern.parse("orange + GREEN")) == "2"
    assert leu.aspect_of(LampPattern.parse("red+green")) == "fault"
    assert leu.outputs["1"].telegrams["2"].hex == SLOW[4]


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "UTF-16": TEXT.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "code page": ("Gare de Noirvaux-Dessus, état 3\n" + TEXT).encode("cp1252"),
    "semicolons": ("sep=;\r\n" + TEXT.replace(",", ";").replace("\n", "\r\n")).encode(),
    "old Mac": TEXT.replace("\n", "\r").encode(),
    "title and empty rows": ("LEU;;\n\n,,,,\n" + TEXT.replace("\n", "\n\n , ,,,\n")).encode(),
    "header case": TEXT.replace("leu,aspect,lamps", " LEU ,Aspect,LAMPS").encode(),
    "spaces after commas": TEXT.replace(",", ", ").encode(),
    "quoted": "\n".join('"' + line.replace(",", '";"') + '"' for line in TEXT.split()).encode(),
    "other columns": "\n".join(f"x,{line},remark" for line in TEXT.split()).encode(),
    "comment": TEXT.replace("\nA,1", "\n# checked, twice\nA,1").encode(),
    "repeated": (TEXT + TEXT).encode(),
    "name case": TEXT.replace("A,2,green", "a,2,Green").replace("fault,", "FAULT,", 1).encode(),
    "whole numbers": TEXT.replace(",1,A0", ",1.0,A0").encode(),
    "spaced hex": each_telegram(lambda t: bytes.fromhex(t).hex(" ")).encode(),
    "base64": each_telegram(lambda t: base64.b64encode(bytes.fromhex(t)).decode()).encode(),
    "shaped": each_telegram(lambda t: shape(parse(t)).hex).encode(),
    "wrapped cell": each_telegram(lambda t: f'"{t[:20]}\n{t[20:]}"').encode(),
}


@pytest.mark.parametrize("name", SAVED)
def test_tables_as_people_save_them_read_like_the_clean_one(name, tmp_path):
    (tmp_path / "t.CSV").write_bytes(SAVED[name])
    assert leus(tmp_path / "t.CSV") == leus(TABLE)


def workbook(path, rows):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheet = book.create_sheet("Data")
    for row in [["Telegram table"], [], *rows]:
        sheet.append(row)
    book.save(path)
    return book


def test_a_workbook_with_cover_title_numbers_and_merged_cells(tmp_path):
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in table_rows()]
    book = workbook(tmp_path / "t.xlsx", rows)
    book["Data"].merge_cells(f"A4:A{len(rows) + 2}")
    book.save(tmp_path / "t.xlsx")
    assert leus(tmp_path / "t.xlsx") == leus(TABLE)


def test_a_telegram_that_a_spreadsheet_made_a_number_is_refused(tmp_path):
    workbook(tmp_path / "t.xlsx", [HEADER, [*STOP[:4], float("1" * 52 + "00")]])
    with pytest.raises(InputError, match=r"sheet Data, row 4: .*rounded number"):
        leus(tmp_path / "t.xlsx")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([STOP, [*STOP[:4], CLEAR[4]]], "line 3: .* another telegram for output 1 on line 2"),
        ([STOP, ["A", "stop", "green", "2", STOP[4]]], 'line 3: .* but "red" on line 2'),
        ([STOP, ["A", "1", "red", "1", CLEAR[4]]], 'line 3: .* the lamps of "stop"'),
        ([STOP, CLEAR, [*STOP[:3], "2", STOP[4]]], "line 3: .* no row for output 2"),
        ([STOP, ["A", "fault", "red", "1", STOP[4]]], "line 3: .* reserved"),
        ([["A", "fault", "", "1", STOP[4]]], "nothing to test"),
        ([], "nothing to test"),
        ([[*STOP[:4], STOP[4][:-4]]], "line 2: .*50 hex digits"),
        ([[*STOP[:4], ""]], "line 2: the telegram is empty"),
        ([["", *STOP[1:]]], 'line 2: the column "leu" is empty'),
        ([["A", "2", "green", "orange", "1", STOP[4]]], "line 2: has more cells"),
        ([["A", "2", "green(dim)", "1", STOP[4]]], "line 2: .* not a lamp pattern"),
        ([["A", "2", "red+RED", "1", STOP[4]]], "line 2: .* twice"),
    ],
)
def test_contradictions_and_gaps_are_refused_with_their_line(rows, message, tmp_path):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        leus(write_rows(tmp_path / "t.csv", [HEADER, *rows]))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no header row"),
        (TEXT.replace("lamps", "lampss").encode(), 'line 1: the header has no column "lamps"'),
        (TEXT.replace("telegram", "telegram,Telegram").encode(), "two columns"),
        (b"PK\x03\x04 broken", "not a readable XLSX"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
        (TEXT.replace("dark", "éteint").encode() + b"# \xe9", "line 8: is UTF-8 elsewhere"),
        (TEXT.replace("dark", "погашен").encode("cp1251"), "line 5: .*save it as UTF-8"),
        (bytes(range(128)), "not a text file"),
    ],
)
def test_files_that_are_no_table(data, message, tmp_path):
    (tmp_path / "t.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        leus(tmp_path / "t.csv")


@pytest.mark.parametrize("closed", [False, True])
def test_a_stray_quote_cannot_swallow_rows(closed, tmp_path):
    lines = [line + "," for line in TEXT.split()]
    lines[1] += '"remark'
    lines[3] += 'rail 2"' * closed
    (tmp_path / "t.csv").write_text("\n".join([lines[0] + "note", *lines[1:]]))
    with pytest.raises(InputError, match=r"line 2: .*quote"):
        leus(tmp_path / "t.csv")


def test_no_telegram_is_passed_over_in_silence(tmp_path):
    typo = [*HEADER[:4], "telegarm"]
    with pytest.raises(InputError, match="line 2: holds a telegram, but no header"):
        leus(write_rows(tmp_path / "t.csv", [["B", "list"], ["B", *STOP[1:]], HEADER, STOP]))
    with pytest.raises(InputError, match='line 1: the header has no column "telegram"'):
        leus(write_rows(tmp_path / "t.csv", [typo, ["B", *STOP[1:]], HEADER, STOP]))
    with pytest.raises(InputError, match="line 3: starts with #"):
        leus(write_rows(tmp_path / "t.csv", [HEADER, STOP, ["#A", *CLEAR[1:]]]))
    book = workbook(tmp_path / "t.xlsx", [HEADER, STOP])
    book.create_sheet("More").append(CLEAR)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="sheet More, row 1: holds a telegram"):
        leus(tmp_path / "t.xlsx")
    workbook(tmp_path / "t.xlsx", [HEADER, STOP, [f"={column}4" for column in "ABCDE"]])
    with pytest.raises(InputError, match="row 5: has a formula without a stored result"):
        leus(tmp_path / "t.xlsx")
