"""Running tests as users with no privileges. Root stays only as the saved id, which no child inherits.

The two users are accounts that every Debian has. They share the group nogroup.
"""

import atexit
import contextlib
import functools
import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import REPOSITORY, require

USER, COLLEAGUE = "nobody", "sync"


def _become(name, saved=None):
    account = pwd.getpwnam(name)
    os.setresuid(0, 0, 0)
    os.setgroups([])
    os.setresgid(*[account.pw_gid] * 3)
    os.setresuid(account.pw_uid, account.pw_uid, account.pw_uid if saved is None else saved)


def becoming(name):
    """A `preexec_fn` that makes a child process another user's."""
    return lambda: _become(name)


@contextlib.contextmanager
def acting_as(name):
    before = pwd.getpwuid(os.getuid()).pw_name
    _become(name, saved=0)
    try:
        yield
    finally:
        _become(before, saved=0)


def as_root():
    return acting_as("root")


def _can_run_wrfwind(name):
    command = [sys.executable, "-c", "import tests.users"]
    try:
        return not subprocess.call(
            command, cwd=REPOSITORY, stderr=subprocess.DEVNULL, preexec_fn=becoming(name)
        )
    except (OSError, KeyError, subprocess.SubprocessError):
        return False


@functools.cache
def _kernel_cache():
    """One for all of this process's modules, so that their jobs compile the kernels only once."""
    folder = tempfile.mkdtemp(prefix="wrfwind-kernels-")
    shutil.chown(folder, USER)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextlib.contextmanager
def ordinary(tmp_path_factory):
    """Be USER, with a home and temporary folders of its own. Yields the name of the user."""
    require(os.geteuid() == 0, "root, to start Slurm")
    if not _can_run_wrfwind(USER):
        assert not os.environ.get("WRFWIND_NO_SKIPS"), f"{USER} cannot read this Python or this checkout"
        yield "root"
        return
    home = Path(tempfile.mkdtemp(prefix="wrfwind-")).resolve()
    home.chmod(0o755)
    shutil.chown(home, USER)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tmp_path_factory, "_basetemp", home)  # pytest keeps its own closed to other users
        patch.setenv("HOME", str(home))
        patch.setenv("PATH", ":".join(each for each in os.get_exec_path() if not each.startswith("/root")))
        for name in ("WRFWIND_CACHE", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            patch.setenv(name, str(home / name.lower()))
        for name in ("USER", "LOGNAME"):
            patch.setenv(name, USER)
        # Kernels that root imported have chosen a cache that only root can write to.
        patch.setattr("numba.core.caching.Cache.save_overload", lambda *_: None)
        patch.setenv("NUMBA_CACHE_DIR", _kernel_cache())
        with acting_as(USER):
            yield USER
    shutil.move(home, tmp_path_factory.mktemp("ordinary"))  # where pytest clears it away in time
