"""A real one-node Slurm cluster on loopback, in a temporary folder."""
import getpass
import ipaddress
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from sample_runs import wait_until

MAX_ARRAY_SIZE = 5

CONFIGURATION = """
ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.sock,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
KillWait=10
MaxArraySize={array_size}
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000
PartitionName=main Nodes={host} Default=YES
PartitionName=brief Nodes={host} MaxTime=3
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def queue():
    """The state of each job and array task."""
    return dict(line.split() for line in ask("squeue", "-h", "-r", "-o", "%i %T").splitlines())


def empty_queue():
    if jobs := list(queue()):
        subprocess.run(["scancel", *jobs], capture_output=True)
    wait_until(lambda: not queue(), pause=0.1)


def is_loopback(host):
    try:
        addresses = [entry[4][0] for entry in socket.getaddrinfo(host, None, socket.AF_INET)]
    except OSError:
        return False
    return all(ipaddress.ip_address(address).is_loopback for address in addresses)


def free_ports():
    anywhere = ("127.0.0.1", 0)
    with socket.create_server(anywhere) as one, socket.create_server(anywhere) as two:
        return one.getsockname()[1], two.getsockname()[1]


@contextmanager
def daemon(folder, name, *arguments):
    with open(folder / f"{name}.log", "w") as log, subprocess.Popen(
            [name, *arguments], stdin=subprocess.DEVNULL, stdout=log, stderr=log) as process:
        try:
            yield lambda: process.poll() is None or pytest.fail(Path(log.name).read_text())
        finally:
            process.terminate()


@contextmanager
def private_slurm():
    with ExitStack() as stack:
        environment = stack.enter_context(pytest.MonkeyPatch.context())
        environment.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
        for name in [name for name in os.environ if name.startswith(("SLURM", "SBATCH", "SQUEUE"))]:
            environment.delenv(name)
        if not all(map(shutil.which, ["munged", "slurmctld", "slurmd", "sbatch"])):
            pytest.skip("Slurm is not installed: run scripts/install-dependencies test")
        host = socket.gethostname().split(".")[0]
        if not (is_loopback(host) and is_loopback(socket.gethostname())):
            pytest.skip(f"the daemons would listen on {host}, which is not loopback")

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)
        (folder / "state").mkdir()
        (folder / "spool").mkdir()
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=host, ports=free_ports(), user=getpass.getuser(), folder=folder,
            array_size=MAX_ARRAY_SIZE))
        environment.setenv("SLURM_CONF", str(folder / "slurm.conf"))

        munge_lives = stack.enter_context(daemon(
            folder, "munged", "--foreground", f"--socket={folder}/munge.sock",
            *(f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))))
        wait_until(lambda: munge_lives() and (folder / "munge.sock").exists())
        lives = [stack.enter_context(daemon(folder, name, "-D"))
                 for name in ("slurmctld", "slurmd")]
        wait_until(lambda: all(alive() for alive in lives) and subprocess.run(
            ["sinfo", "-h", "-o", "%t"], capture_output=True).stdout == b"idle\n", pause=0.1)
        stack.callback(empty_queue)  # Jobs would outlive the daemons.
        yield
