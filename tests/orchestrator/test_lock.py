import os
import socket
import subprocess
import sys
import time

import pytest

from wrfwind import RunError
from wrfwind.base.exclusion import STALE_SECONDS, locked

COUNTER = """
import sys, pathlib
from wrfwind.base.exclusion import locked
count = pathlib.Path(sys.argv[1], "count")
for _ in range(40):
    with locked(count.with_name("lock")):
        count.write_text(str(int(count.read_text()) + 1))
"""


def test_processes_take_turns_also_over_a_dead_holders_lock(tmp_path):
    dead = subprocess.Popen(["true"])
    dead.wait()
    (tmp_path / "lock").write_text(f"{socket.gethostname()} {dead.pid} x")
    (tmp_path / "count").write_text("0")
    workers = [subprocess.Popen([sys.executable, "-c", COUNTER, tmp_path]) for _ in range(4)]
    assert [worker.wait(100) for worker in workers] == [0] * 4
    assert (tmp_path / "count").read_text() == "160"
    assert os.listdir(tmp_path) == ["count"]  # noqa: PTH208


def test_another_hosts_lock_holds_until_it_is_stale(tmp_path):
    lock = tmp_path / "lock"
    lock.write_text("elsewhere 1 x")
    with pytest.raises(RunError, match="has locked"), locked(lock, patience_seconds=0.2):
        pass
    os.utime(lock, (time.time() - STALE_SECONDS - 1,) * 2)
    with locked(lock, patience_seconds=5):
        assert str(os.getpid()) in lock.read_text()
