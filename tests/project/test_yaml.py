import pytest

from leubench import InputError
from leubench.base._fixtures import fixture
from leubench.base._yaml import parse_yaml
from leubench.project._lamps import LampPattern
from leubench.project._load import load_project
from leubench.telegram import decode
from runs import PROJECT, TABLE

TEXT = PROJECT.read_text()


def load(text, tmp_path, encoding="utf-8"):
    (tmp_path / "p.yaml").write_text(text, encoding)
    return load_project(tmp_path / "p.yaml")


def test_format_1_opens_whole():
    project = load_project(PROJECT)
    assert list(project.leus) == ["A", "A2", "B", "C"]
    assert project.leus["A2"].aspects == project.leus["A"].aspects
    assert (project.leus["A"].outputs["2"].loop, project.loops["A"].key) == ("A", 3)
    assert project.limits.supply_max_v == 30
    assert project.groups["B"].position_m == 900
    telegram = decode(project.leus["A2"].outputs["1"].telegrams["1"])
    assert [telegram.header[name] for name in ("N_PIG", "N_TOTAL", "NID_BG")] == [1, 1, 2]
    loop = decode(project.leus["A"].outputs["2"].telegrams["2"])
    assert (loop.header["NID_LOOP"], loop.packets[0].values["V_MAIN"]) == (7, 25 // 5)


@pytest.mark.parametrize(
    ("lamps", "aspect"),
    [("red", "stop"), ("red+points", "stop"), ("green", "2"), ("green+points", "2 to the siding")],
)
def test_a_route_criterion_matters_only_to_the_aspect_that_has_routes(lamps, aspect):
    assert load_project(PROJECT).leus["C"].aspect_of(LampPattern.parse(lamps)) == aspect


def test_the_starter_project_and_table_say_the_same():
    one, other = (
        load_project(fixture(f"starter/{name}")) for name in ("project.yaml", "table.csv")
    )
    assert one.leus["A"].outputs["1"].telegrams == other.leus["A"].outputs["1"].telegrams
    assert other.leus == load_project(TABLE).leus


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_yaml_guesses_nothing(encoding, tmp_path):
    digits = "0" + "1234567" * 7 + "0100"
    project = load(
        f"""version: 1
name: Écluse
signals: {{no: {{lamps: [on, off], aspects: {{1: on, 01: off, 1.10: on+off, null: }}}}}}
leus:
  010:
    signal: no
    outputs: {{1e3: {{telegrams: {{1: &t {digits}, 01: *t, 1.10: *t, null: *t}}}}}}
""",
        tmp_path,
        encoding,
    )
    leu = project.leus["010"]
    assert (project.name, leu.inputs) == ("Écluse", ("on", "off"))
    assert list(leu.aspects) == ["1", "01", "1.10", "null"]
    assert leu.outputs["1e3"].telegrams["1"].hex == digits


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "up to version 1"),
        ("name: Sample", "nmae: Sample", 'unknown key "nmae"; did you mean "name"'),
        ("V_MAIN: 70 km/h", "V_MAIN: 72 km/h", "72"),
        ("2: green+orange", "2: green+ornage", 'did you mean "orange"'),
        ("    master: A", "    master: Z", 'no LEU "Z"'),
        ("    master: A", "    master: A2", "itself cascaded"),
        ("      - {leu: B, output: 1}", "      - {leu: A, output: 1}", "already feeds group A"),
        ("      - {leu: B, output: 1}", "      - {leu: B}", "either `fixed`"),
        ("key: 3", "key: 16", "less than or equal to 15"),
        ("switching_ms: 400", "switching_ms: soon", 'valid number, not "soon"'),
        ("auxiliary: {packets: [*v25]}, ", "", 'no telegram for aspect "auxiliary"'),
        ("fault: *stop}", "fault: *stop, default: *stop}", "Euroloop has no default"),
        ("{stop: red, 2: green}", "{stop: red, 2: green, 2: red}", "already on line"),
        ("{stop: red, 2: green}", "{stop: red, 2: green, fault: red}", "reserved"),
        ("criteria: points", "criteria: red", "no route criterion"),
        ("    kind: main", "\tkind: main", "not tabs"),
        ("1: *open", "1: ABCD", "4 hex digits"),
        ("1: *open", "1: *opne", "no finished anchor"),
    ],
)
def test_errors_name_file_line_and_cause(old, new, message, tmp_path):
    line = TEXT[: TEXT.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=rf"p\.yaml, line {line}: .*{message}"):
        load(TEXT.replace(old, new, 1), tmp_path)


def test_aspects_that_an_unwired_lamp_makes_alike_are_refused(tmp_path):
    text = TEXT.replace(
        "    signal: A\n    outputs", "    signal: A\n    inputs: [red, green]\n    outputs"
    )
    with pytest.raises(InputError, match='"1" and "2" look alike'):
        load(text, tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("version: 1", "nothing to test"),
        ("- 1", "key: value"),
        ("a: 1\n---\nb: 2", "second"),
    ],
)
def test_files_that_are_no_project(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(text, tmp_path)


def test_nesting_and_the_growth_of_aliases_are_bounded():
    with pytest.raises(InputError, match="nested deeper"):
        parse_yaml("[" * 42 + "]" * 42, "x")
    laughs = ["a0: &a0 [x]"] + [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(9)]
    with pytest.raises(InputError, match="limit of"):
        parse_yaml("\n".join(laughs), "x")


def test_the_content_hash_covers_the_site_and_not_the_comments(tmp_path):
    text = fixture("demo/station.yaml").read_text(encoding="utf-8")
    hashes = []
    for each in (text, f"# saved again\n{text}", text.replace("length_m: ", "length_m: 1", 1)):
        (tmp_path / "p.yaml").write_text(each, encoding="utf-8")
        hashes.append(load_project(tmp_path / "p.yaml").content_hash)
    assert hashes[0] == hashes[1] != hashes[2]
