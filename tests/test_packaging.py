import subprocess
import sys
import zipfile

from support import ROOT


def test_the_wheel_holds_no_generic_name_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        tops = {name.partition("/")[0] for name in wheel.namelist() if ".dist-info" not in name}
        wheel.extractall(tmp_path / "site")
    assert tops == {"leubench", "leubench_drivers", "leubench_fixtures", "leubench_stubs"}

    start = "import sys; sys.path.insert(0, 'site'); from leubench.cli import _main as m; "
    start += "assert 'site' in m.__file__; m.main()"
    for arguments in (["demo", "--leu", "LEU-C1", "--out", "run"], ["report", "run"]):
        subprocess.run([sys.executable, "-c", start, *arguments], check=True)
    assert "LEU-C1" in (tmp_path / "run" / "report.html").read_text("utf-8")
