"""What an install outside the checkout gets."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
import yaml

import wrfwind
from tests.support import REPOSITORY


def python(*arguments, **options):
    result = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_wheel_has_every_file_and_runs_the_demo_by_itself(tmp_path):
    source = tmp_path / "source"
    for folder in ("wrfwind", "cases"):
        shutil.copytree(
            REPOSITORY / folder, source / folder, symlinks=True, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(REPOSITORY / name, source)
    wanted = {str(path.relative_to(source)) for path in (source / "wrfwind").rglob("*") if path.is_file()}
    python("-m", "build", "--wheel", "--no-isolation", source)
    with zipfile.ZipFile(next(source.glob("dist/*-py3-none-any.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("wrfwind/")} == wanted
        assert any(name.endswith("/LICENSE") for name in wheel.namelist())
        wheel.extractall(tmp_path / "site")
    shutil.rmtree(source)

    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert python("-c", "import wrfwind; print(wrfwind.__file__)", **there).startswith(str(tmp_path))
    python("-m", "wrfwind", "init", "year.yaml", "--preset", "thesis-year", **there)
    python("-m", "wrfwind", "demo", "demo", **there)
    assert "QNSE-d02" in (tmp_path / "demo/report.html").read_text()


def test_help_imports_nothing_heavy():
    loaded = python("-c", "import sys, wrfwind.cli.main; print(*sys.modules)").split()
    assert not {"numpy", "pandas", "pydantic", "matplotlib", "yaml", "jinja2"} & set(loaded)


@pytest.mark.parametrize(
    ("typed", "offered"), [("wrfwind val", "validate"), ("wrfwind atlas --interp", "--interpolation")]
)
def test_the_shell_completes_commands_and_options(typed, offered):
    asking = {"_WRFWIND_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    assert python("-m", "wrfwind", env=os.environ | asking).split() == [offered]


def test_the_citation_names_this_version():
    assert yaml.safe_load((REPOSITORY / "CITATION.cff").read_text())["version"] == wrfwind.__version__


def test_editors_see_the_type_of_every_public_name(tmp_path):
    names = [*wrfwind.__all__, *(f"wind.{name}" for name in wrfwind.wind.__all__)]
    (tmp_path / "use.py").write_text(
        "import wrfwind\n" + "".join(f"reveal_type(wrfwind.{n})\n" for n in names)
    )
    revealed = re.findall(
        r'Revealed type is "(.*)"', python("-m", "mypy", tmp_path / "use.py", cwd=REPOSITORY)
    )
    assert len(revealed) == len(names)
    assert "Any" not in revealed
