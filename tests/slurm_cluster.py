"""A private, real Slurm on loopback: the fixtures `slurm` and `slurm_with_accounting`.

Each lasts for one test module, with SLURM_CONF pointing at it, so a module uses only one of the two.
The two nodes, n1 and n2, claim 16 cores and 16000 MB each, whatever the machine has.
The daemons run as root, and the tests, for as long as the fixture lasts, as an ordinary user.
"""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
import pytest

from tests import users
from tests.support import require
from wrfwind.slurm.local import end_process_tree

PATH = os.environ["PATH"] + ":/usr/sbin"
NODES = ("n1", "n2")
SLURM_CONF = """\
ClusterName={name}
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort={ports[0]}
SlurmUser=root
AuthInfo=socket={munge}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
ReturnToService=2
KillWait=5
MinJobAge={min_job_age}
{more}
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]} CPUs=16 RealMemory=16000
NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]} CPUs=16 RealMemory=16000
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
PartitionName=short Nodes=ALL MaxTime=30 State=UP
PartitionName=urgent Nodes=ALL PriorityTier=2 PreemptMode=OFF MaxTime=INFINITE State=UP
"""
ACCOUNTING_CONF = """\
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort={ports[3]}
AccountingStoragePass={munge}/munge.socket
AccountingStorageEnforce=limits
"""
SLURMDBD_CONF = """\
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoInAddrAny
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort={ports[3]}
SlurmUser=root
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort={ports[4]}
StorageUser=slurm
StoragePass={password}
"""


def wait_until(condition, what, seconds=120, every=0.25):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what() if callable(what) else what}"
        time.sleep(every)
    return result


def _free_ports(count):
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class SlurmCluster:
    def __init__(self, accounting, min_job_age=300, name="test", more="", accounts_of=None):
        """`more` is lines for slurm.conf. `accounts_of` is a cluster whose slurmdbd this one shares."""
        self.accounts_of = accounts_of
        self.accounting = accounting
        with users.as_root():
            self.folder = Path(tempfile.mkdtemp(prefix="slurm-"))  # short, as the name of a socket must be
        self.conf = self.folder / "slurm.conf"
        self.daemons = {}
        self.values = {
            "host": socket.gethostname().split(".")[0],
            "folder": self.folder,
            "ports": _free_ports(5),
            "password": secrets.token_hex(12),
            "min_job_age": min_job_age,
            "name": name,
            "more": more.format(folder=self.folder),
            "munge": (accounts_of or self).folder,
        }
        if accounts_of:
            self.values["ports"][3] = accounts_of.values["ports"][3]

    def call(self, *command, check=True, **options):
        """The output of one of Slurm's commands on this cluster."""
        words = list(map(str, command))
        result = subprocess.run(words, env=self._environment(), capture_output=True, text=True, **options)
        assert result.returncode == 0 or not check, result.stderr
        return result.stdout.strip()

    def admin(self, *command, check=True):
        """The same, as the site's administrator."""
        return self.call(*command, check=check, preexec_fn=users.becoming("root"))

    def configure(self, lines):
        """Put these lines in place of the `more` of slurm.conf."""
        self.values["more"] = lines.format(folder=self.folder)
        with users.as_root():
            self._write_conf()
        self.admin("scontrol", "reconfigure")

    @contextlib.contextmanager
    def failing_launches(self, node):
        """A prolog that fails makes Slurm drain the node, and requeue and hold the job."""
        with users.as_root():
            (self.folder / "prolog").write_text(f'#!/bin/sh\n[ "$SLURMD_NODENAME" != {node} ]\n')
            (self.folder / "prolog").chmod(0o755)
        self.configure("Prolog={folder}/prolog")
        try:
            yield
        finally:
            self.configure("")
            self.admin("scontrol", "update", f"NodeName={node}", "State=RESUME", check=False)

    def _write_conf(self):
        self.conf.write_text((SLURM_CONF + ACCOUNTING_CONF * self.accounting).format(**self.values))

    def jobs(self):
        """The name of each queued or running job, by id."""
        return dict(line.split(" ", 1) for line in self.admin("squeue", "-h", "-o", "%i %j").splitlines())

    def end_by_time_limit(self, job_id):
        """Slurm looks for jobs past their limit every 30 s."""
        self.admin("scontrol", "update", f"JobId={job_id}", "EndTime=now+2")

    @users.as_root()
    def batch_process(self, job_id):
        """The process that runs a job's script."""
        for process in psutil.process_iter(["environ", "name"]):
            variables = process.info["environ"] or {}
            ours = (variables.get("SLURM_CONF"), variables.get("SLURM_JOB_ID")) == (str(self.conf), job_id)
            if ours and "SLURM_STEP_ID" not in variables and process.parent().name() == "slurmstepd":
                return process
        raise AssertionError(f"job {job_id} is not running")

    @users.as_root()
    def start_controller(self):
        self._spawn("slurmctld", "slurmctld", "-D")
        wait_until(lambda: "UP" in self.call("scontrol", "ping", check=False), self._logs)

    @users.as_root()
    def stop_controller(self):
        self._stop("slurmctld")

    @users.as_root()
    def start(self):
        folder = self.folder
        folder.chmod(0o755)
        for name in ("state", *(f"spool-{node}" for node in NODES)):
            (folder / name).mkdir()
        self._write_conf()
        if not self.accounts_of:
            self._start_munge()
        if self.accounting and not self.accounts_of:
            self._start_accounting()
        if self.accounting:
            (self.accounts_of or self)._open_accounts(self.values["name"])
        self.start_controller()
        for node in NODES:
            self._spawn(node, "slurmd", "-D", "-N", node)
        wait_until(lambda: self.call("sinfo", "-h", "-o", "%t", check=False) == "idle", self._logs)

    def _start_munge(self):
        folder = self.folder
        self._write_private("munge.key", secrets.token_hex(64))
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        self._spawn("munged", "munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, self._logs)

    def _start_accounting(self):
        ports, password = self.values["ports"], self.values["password"]
        data = ["--no-defaults", f"--datadir={self.folder}/db", "--user=root", "--innodb-log-file-size=8M"]
        self.call("mariadb-install-db", *data, "--skip-test-db")
        grant = f"GRANT ALL ON slurm_acct_db.* TO slurm@'127.0.0.1' IDENTIFIED BY '{password}';\n"
        self._write_private("grant.sql", grant)
        self._write_private("slurmdbd.conf", SLURMDBD_CONF.format(**self.values))
        files = [f"--socket={self.folder}/db.socket", f"--init-file={self.folder}/grant.sql"]
        network = ["--bind-address=127.0.0.1", f"--port={ports[4]}", "--skip-name-resolve"]
        self._spawn("mariadbd", "mariadbd", *data, *files, *network, "--innodb-flush-log-at-trx-commit=0")
        wait_until(lambda: _listening(ports[4]), self._logs)
        self._spawn("slurmdbd", "slurmdbd", "-D")
        wait_until(lambda: _listening(ports[3]), self._logs)

    def _open_accounts(self, name):
        self.call("sacctmgr", "-i", "add", "cluster", name)
        self.call("sacctmgr", "-i", "add", "account", "wind", f"Cluster={name}")
        self.call("sacctmgr", "-i", "add", "user", users.USER, "Account=wind", f"Cluster={name}")

    @users.as_root()
    def stop(self):
        try:
            if "slurmctld" in self.daemons:
                self.empty_queue()
        finally:
            for name in reversed(list(self.daemons)):
                self._stop(name)
            shutil.rmtree(self.folder, ignore_errors=True)

    def empty_queue(self):
        def emptied():
            if jobs := self.jobs():
                self.admin("scancel", *jobs, check=False)
            return not jobs

        wait_until(emptied, "the queue to empty")

    def _environment(self):
        return os.environ | {"SLURM_CONF": str(self.conf), "PATH": PATH}

    def _write_private(self, name, text):
        (self.folder / name).touch(0o600)
        (self.folder / name).write_text(text)

    def _spawn(self, name, *command):
        with (self.folder / f"{name}.log").open("ab") as log:
            self.daemons[name] = psutil.Popen(command, env=self._environment(), stdout=log, stderr=log)

    def _stop(self, name):
        daemon = self.daemons.pop(name)
        end_process_tree(daemon)
        daemon.wait()

    def _logs(self):
        tails = [f"{log.name}:\n{log.read_text()[-1500:]}" for log in self.folder.glob("*.log")]
        return "Slurm to start\n" + "\n".join(tails)


@contextlib.contextmanager
def running_slurm(accounting=False, **settings):
    programs = ["munged", "slurmctld", "slurmd", "sbatch"] + ["slurmdbd", "mariadbd"] * accounting
    present = 0 in os.getresuid() and all(shutil.which(program, path=PATH) for program in programs)
    require(present, f"root, and {', '.join(programs)}")
    # NoInAddrAny makes the daemons listen on the address of the host's own name.
    require(socket.gethostbyname(socket.gethostname()).startswith("127."), "a host name that means loopback")
    cluster = SlurmCluster(accounting, **settings)
    try:
        cluster.start()
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SLURM_CONF", str(cluster.conf))
            yield cluster
    finally:
        cluster.stop()


@pytest.fixture(scope="module")
def ordinary_user(tmp_path_factory):
    """From here to the end of the module, the tests run as a user with no privileges."""
    with users.ordinary(tmp_path_factory) as name:
        yield name


@pytest.fixture(scope="module")
def slurm(ordinary_user):
    with running_slurm() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def slurm_with_accounting(ordinary_user):
    with running_slurm(accounting=True) as cluster:
        yield cluster


def wrap_command(monkeypatch, folder, name, script):
    """Put a site's shell script in front of one of Slurm's commands, which it has as $real."""
    path = folder / "bin" / name
    path.parent.mkdir(exist_ok=True)
    real = shutil.which(name, path=PATH)
    path.write_text(f'#!/bin/bash\nreal={real}\ncd "{folder}"\n{script}\n')
    path.chmod(0o755)
    monkeypatch.setenv("PATH", f"{path.parent}:{os.environ['PATH']}")
