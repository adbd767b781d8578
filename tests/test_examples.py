"""Every public function has a numpydoc docstring, and its example runs on the demo."""

import doctest
import inspect
import re
import shutil

import pytest

import wrfwind
from wrfwind import wind

pytestmark = pytest.mark.filterwarnings("ignore::wrfwind.DataWarning")
PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in (wrfwind, wind)
    for name in getattr(module, "__all__", ())
    if inspect.isfunction(thing := getattr(module, name))
}


def sections(function):
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_describes_every_parameter_and_the_result(name):
    found = sections(PUBLIC[name])
    named = re.findall(r"(?m)^(\S.*?) :", found.get("Parameters", ""))
    described = {each.strip("* \\") for line in named for each in line.split(",")}
    assert set(inspect.signature(PUBLIC[name]).parameters) <= described
    assert "Returns" in found


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, demo_folder, tmp_path, monkeypatch):
    text = sections(PUBLIC[name])["Examples"]
    assert "+SKIP" not in text
    if "demo/" in text:
        shutil.copytree(demo_folder, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"wrfwind": wrfwind}, name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(example)
    assert (result.failed, result.attempted > 0) == (0, True)
