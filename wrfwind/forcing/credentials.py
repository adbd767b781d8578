"""The user's address and key for the Climate Data Store, from where cdsapi takes them."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from wrfwind.base.errors import InputError
from wrfwind.base.text import read_text

KEY_CURE = "Copy the url and key lines from https://cds.climate.copernicus.eu/how-to-api into ~/.cdsapirc."
_NO_KEY_CURE = "Or set forcing.source to ncar, which needs no key."
_LIMIT_BYTES = 64 << 10
_SETTING = re.compile(r"""(?im)^[ \t]*(url|key|verify)[ \t]*:[ \t]*["']?(.*?)["']?(?:[ \t]+#.*)?[ \t]*$""")


@dataclass(frozen=True)
class Credentials:
    url: str
    key: str = field(repr=False)
    verify: bool
    origin: str  # of the key, for messages

    def redacted(self, text: object) -> str:
        """A service's words on one line. It may repeat the key that it was sent."""
        return " ".join(str(text).replace(self.key, "<key>").split())


def has_key() -> bool:
    try:
        return bool(read_credentials())
    except InputError:
        return False


def read_credentials() -> Credentials:
    """From $CDSAPI_URL and $CDSAPI_KEY, or else from $CDSAPI_RC or ~/.cdsapirc. No message quotes them."""
    path = Path(os.environ.get("CDSAPI_RC") or "~/.cdsapirc").expanduser()
    given = {name: os.environ.get(f"CDSAPI_{name.upper()}", "").strip() for name in ("url", "key")}
    text = read_text(path, _LIMIT_BYTES, "latin-1") if path.exists() and not all(given.values()) else ""
    found = {name.lower(): value for name, value in _SETTING.findall(text.replace("\xa0", " "))}
    url, key = (given[name] or found.get(name, "") for name in ("url", "key"))
    origins = {name: f"$CDSAPI_{name.upper()}" if given[name] else str(path) for name in given}
    if not (url and key):
        raise InputError(
            f"There is no {'url' if key else 'key'} for the Climate Data Store.",
            f"{KEY_CURE} {_NO_KEY_CURE}",
            path,
        )
    if not re.fullmatch(r"https?://[!-~]+", url):
        raise InputError("The url is not a web address.", KEY_CURE, origins["url"])
    if ":" in key or url.rstrip("/").endswith("/v2"):
        problem = "These settings are for the Climate Data Store that closed in 2024."
        raise InputError(problem, KEY_CURE, origins["key" if ":" in key else "url"])
    if not re.fullmatch(r"[!-;=?-~]+", key):
        raise InputError("The key holds a space or a character that no key has.", KEY_CURE, origins["key"])
    return Credentials(url.rstrip("/"), key, found.get("verify") != "0", origins["key"])
