"""The manual's commands, examples and links are real."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer.main
import yaml

from scripts.write_reference import pages
from tests.support import REPOSITORY
from wrfwind import load_case
from wrfwind.cli.main import app

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(.*?)\n(.*?)^```$", page.read_text())
    return [(kind, text) for kind, text in found if kind in languages]


def pages_with(*languages):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, *languages)], ids=lambda page: page.name
    )


@pages_with("sh demo", "python demo")
def test_examples_run_on_the_demo(page, demo_folder, tmp_path):
    shutil.copytree(demo_folder, tmp_path / "demo")
    environment = os.environ | {"PATH": os.pathsep.join([sys.prefix + "/bin", os.environ["PATH"]])}
    for kind, text in blocks(page, "sh demo", "python demo"):
        command = ["sh", "-ec", text] if kind == "sh demo" else [sys.executable, "-c", text]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert result.returncode == 0, f"{text}\n{result.stderr}"


@pages_with("sh")
def test_commands_that_need_a_cluster_or_other_files_parse(page):
    commands = typer.main.get_command(app).commands
    lines = "\n".join(text for _, text in blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"(?m)^wrfwind (\w.*?)(?: [>|].*)?$", lines):
        name, *arguments = shlex.split(line, comments=True)
        assert commands[name].make_context(name, arguments).info_name == name


@pytest.mark.parametrize(
    "text", [text for _, text in blocks(REPOSITORY / "docs/cases.md", "yaml")], ids=lambda text: text[:9]
)
def test_case_snippets_load(text, tmp_path):
    (tmp_path / "case.yaml").write_text(f"format: 1\n{text}")
    assert load_case(tmp_path / "case.yaml").model_fields_set == {"format", *yaml.safe_load(text)}


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    links = {page: re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()) for page in PAGES}
    assert [
        (page.name, link) for page in PAGES for link in links[page] if not (page.parent / link).exists()
    ] == []
    assert {REPOSITORY / link for link in links[PAGES[0]]} >= set(PAGES[1:])


def test_reference_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text() != text]
    assert not stale, "run scripts/write_reference.py"
