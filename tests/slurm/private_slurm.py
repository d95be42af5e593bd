"""A real one-node Slurm cluster in a folder and a network that no other user can reach."""
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from private_network import enter_private_network
from sample_runs import wait_until

MAX_ARRAY_SIZE = 5
NODE_CPUS = 8
SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"

CONFIGURATION = """
ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort=6817
SlurmdPort=6818
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.sock,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
# It signals one process group, where linuxproc searches all processes of the machine.
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
KillWait=10
MaxArraySize={array_size}
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
NodeName={host} NodeAddr=127.0.0.1 CPUs={cpus} RealMemory=4000
PartitionName=main Nodes={host} Default=YES
PartitionName=brief Nodes={host} MaxTime=3
PartitionName=wide Nodes={host} MinNodes=2
PartitionName=closed Nodes={host} State=DOWN
PartitionName=whole Nodes={host} OverSubscribe=EXCLUSIVE
"""

ACCOUNTING = """
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=6819
AccountingStoragePass={folder}/munge.sock
AccountingStorageEnforce=associations,limits,qos
"""

DATABASE_DAEMON = """
AuthInfo=socket={folder}/munge.sock
DbdHost={host}
DbdAddr=127.0.0.1
DbdPort=6819
SlurmUser={user}
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=localhost
StorageUser={user}
"""

# What users keep in their profiles. Every test runs geesim under these, and none may matter.
PREFERENCES = {"SQUEUE_PARTITION": "closed", "SQUEUE_STATES": "all", "SQUEUE_NAMES": "other",
               "SQUEUE_FORMAT2": "jobid", "SINFO_PARTITION": "closed", "SCANCEL_STATE": "SUSPENDED",
               "SCANCEL_NAME": "other"}


def slurm(*command):
    """Runs one of Slurm's programs for the test itself, past the preferences and any wrapper."""
    return subprocess.run([shutil.which(command[0], path=SEARCH_PATH), *command[1:]],
                          env={"SLURM_CONF": os.environ["PRIVATE_SLURM_CONF"]},
                          capture_output=True, text=True)


def ask(*command):
    done = slurm(*command)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def queue(field="%T"):
    """The state, or another field, of each job and array task."""
    lines = ask("squeue", "-h", "-r", "-o", f"%i {field}").splitlines()
    return dict(line.split(" ", 1) for line in lines)


def wait_for_jobs():
    wait_until(lambda: not queue(), pause=0.1)


def empty_queue():
    """A merge may submit a round while it is being cancelled."""
    wait_until(lambda: not (jobs := queue()) or not slurm("scancel", *jobs), pause=0.1)


@contextmanager
def daemon(folder, name, *arguments):
    with open(folder / f"{name}.log", "w") as log, subprocess.Popen(
            [name, *arguments], stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
        try:
            yield lambda: process.poll() is None or pytest.fail(Path(log.name).read_text())
        finally:
            process.terminate()


def start_accounting(stack, folder, settings):
    """The database, which knows this user by its socket, Slurm's daemon for it, and an account."""
    options = ["--no-defaults", f"--datadir={folder}/database", f"--user={settings['user']}",
               "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0", "--debug-no-sync"]
    subprocess.run(["mariadb-install-db", *options], check=True, stdout=subprocess.DEVNULL)
    database_lives = stack.enter_context(daemon(
        folder, "mariadbd", *options, "--skip-networking", f"--socket={folder}/database.sock"))
    wait_until(lambda: database_lives() and (folder / "database.sock").exists())
    (folder / "slurmdbd.conf").write_text(DATABASE_DAEMON.format(**settings))
    (folder / "slurmdbd.conf").chmod(0o600)
    lives = stack.enter_context(daemon(folder, "slurmdbd", "-D"))
    wait_until(lambda: lives() and not slurm("sacctmgr", "list", "cluster").returncode, pause=0.2)
    ask("sacctmgr", "-i", "add", "cluster", "private")
    ask("sacctmgr", "-i", "add", "account", "stats")
    ask("sacctmgr", "-i", "add", "user", settings["user"], "account=stats")


@contextmanager
def private_slurm(accounting=False):
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("PATH", SEARCH_PATH)
        # On a login node these would name the real cluster, or its partitions and accounts.
        for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_"))]:
            environment.delenv(name)
        for name, value in PREFERENCES.items():
            environment.setenv(name, value)
        programs = ["munged", "slurmctld", "slurmd", "sbatch"]
        if not all(map(shutil.which, programs + ["mariadbd", "slurmdbd"] * accounting)):
            pytest.skip("Slurm is not installed: run scripts/test --all")
        host = socket.gethostname().split(".")[0]
        try:
            enter_private_network()
        except OSError as error:
            pytest.skip(f"the daemons need a network namespace of their own: {error}")

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        (folder / "state").mkdir()
        (folder / "spool").mkdir()
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        settings = {"host": host, "user": getpass.getuser(),
                    "folder": folder, "array_size": MAX_ARRAY_SIZE, "cpus": NODE_CPUS}
        (folder / "slurm.conf").write_text(
            (CONFIGURATION + ACCOUNTING * accounting).format(**settings))
        environment.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        environment.setenv("PRIVATE_SLURM_CONF", str(folder / "slurm.conf"))
        environment.setenv("MYSQL_UNIX_PORT", str(folder / "database.sock"))

        # munged wants its socket open to all, and must be forced to keep it in a private folder.
        munge_lives = stack.enter_context(daemon(
            folder, "munged", "--foreground", "--force", f"--socket={folder}/munge.sock",
            *(f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))))
        wait_until(lambda: munge_lives() and (folder / "munge.sock").exists())
        if accounting:
            start_accounting(stack, folder, settings)
        lives = [stack.enter_context(daemon(folder, name, "-D"))
                 for name in ("slurmctld", "slurmd")]
        wait_until(lambda: all(alive() for alive in lives) and
                   slurm("sinfo", "-h", "-o", "%t").stdout == "idle\n", pause=0.1)
        stack.callback(empty_queue)  # Jobs would outlive the daemons.
        yield
