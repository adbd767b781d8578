import pytest

from wrfwind.base.errors import InputError
from wrfwind.forcing.credentials import read_credentials

URL = "http://127.0.0.1:9/api"


@pytest.fixture
def rc(tmp_path, monkeypatch):
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "rc"))
    return tmp_path / "rc"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        f"url: {URL}\nkey: s3cret",
        f"# José's\r\n URL : {URL}/ \r\n#key: old\r\nkey:\xa0'S' \r\nkey:\t\"s3cret\" # new\r\n",
    ],
)
def test_the_file_as_people_save_it(rc, text, encoding):
    rc.write_bytes(text.encode(encoding))
    found = read_credentials()
    assert (found.url, found.key, found.verify) == (URL, "s3cret", True)
    assert "s3cret" not in repr(found)


def test_the_environment_prevails(rc, monkeypatch):
    rc.write_text(f"url: {URL}\nkey: old\nverify: 0\n")
    monkeypatch.setenv("CDSAPI_KEY", "new\n")
    assert (read_credentials().key, read_credentials().verify) == ("new", False)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (None, "no key"),
        ("key: s3cret", "no url"),
        (f"url: {URL}\nkey: 1234:s3cret", "closed in 2024"),
        (f"url: {URL}/v2\nkey: s3cret", "closed in 2024"),
        (f"url: {URL} key: s3cret", "no key"),
        (f"url: s3cret\nkey: {URL}", "not a web address"),
        (f"url: {URL}\nkey: <s3cret>", "a character that no key has"),
    ],
)
def test_a_mistake_is_named_without_quoting_the_key(rc, text, problem):
    if text:
        rc.write_text(text)
    with pytest.raises(InputError, match=problem) as caught:
        read_credentials()
    assert "s3cret" not in str(caught.value)
