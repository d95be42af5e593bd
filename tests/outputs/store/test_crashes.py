"""Kills, full disks, damage and races. None may give a wrong number or lose a finished part."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from harness import geesim
from sample_runs import (FITS, computed, parts, records, run, serial_table, started, status, table,
                         wait_until, write_study)

pytestmark = pytest.mark.heavy


@pytest.fixture(autouse=True)
def study(scratch_folder):
    write_study()


def stored(path="r.h5"):
    return records(*parts(path), *([path] if Path(path).exists() else []))


def is_merging():
    try:
        return any(name.startswith(".fold") for name in os.listdir("r.h5.parts"))
    except FileNotFoundError:
        return False


def is_writing():
    try:
        return any(draft.stat().st_size for draft in Path("r.h5.parts").glob(".fold*"))
    except FileNotFoundError:
        return False


def test_fifty_kills_at_random_moments_lose_no_part_and_change_no_number():
    chance = random.Random(1)
    kills = {"run": 0, "shard": 0, "merge": 0}
    wanted = {"run": 15, "shard": 15, "merge": 20}
    lasts = dict.fromkeys(kills, 0.02)  # Follows how long each takes on this machine.
    replicates, known = 0, {}
    while kills != wanted:
        kind = chance.choice([kind for kind in kills if kills[kind] < wanted[kind]])
        replicates += 3
        command = ["run", "study.yaml", "-o", "r.h5", "--replicates", replicates]
        if kind != "run":
            command += ["--shard", f"{chance.randint(1, 3)}/3"]
        if kind == "merge":
            geesim(*command)
            known, command = stored(), ["merge", "r.h5"]
            for draft in Path("r.h5.parts").glob(".fold*"):
                draft.rename(draft.with_name(".left" + draft.name))
        with started(*command) as process:
            # Most of a short command is its start, so these kills are aimed at the work.
            before = parts()
            at_work = is_merging if kind == "merge" else lambda: parts() != before
            wait_until(lambda: at_work() or process.poll() is not None, pause=0.0005)
            time.sleep(chance.uniform(0, lasts[kind]))
            process.kill()
            killed = process.wait() == -signal.SIGKILL
            assert killed or process.returncode in (0, 3), process.stderr.read()
        kills[kind] += killed
        lasts[kind] *= 1.15 if killed else 0.6
        now = stored()
        assert known.items() <= now.items()
        known = now

    assert status()["damaged_parts"] == []
    assert computed(run("--replicates", replicates)) == replicates * FITS - len(known)
    run("--replicates", replicates, "--threads", 1, output="serial.h5")
    assert known.items() <= records("serial.h5").items()
    assert table() == table("serial.h5")
    assert not Path("r.h5.parts").exists()


@pytest.fixture
def small_disk():
    """A real file system of one megabyte, in a mount namespace of its own."""
    Path("disk").mkdir()
    script = "mount -t tmpfs -o size=1m none disk && echo mounted && read -r _"
    with subprocess.Popen(["unshare", "--map-root-user", "--mount", "sh", "-c", script],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this user cannot mount a tmpfs")
        yield Path(f"/proc/{holder.pid}/cwd/disk")


def test_a_disk_that_fills_at_any_point_loses_nothing(small_disk):
    path, ballast = small_disk / "r.h5", small_disk / "ballast"
    run("--shard", "1/2", output=path)
    known, failures = stored(path), set()
    for pages in range(0, 100, 2):
        ballast.write_bytes(b"")
        ballast.write_bytes(bytes(shutil.disk_usage(small_disk).free - 4096 * pages))
        with started("run", "study.yaml", "-o", path) as process:
            message = process.communicate()[1]
        if process.returncode == 0:
            break
        assert process.returncode in (1, 2) and "No space left on device" in message
        failures.add(message.split("cannot write ")[1].split(":")[0].endswith("r.h5"))
        assert known.items() <= stored(path).items()
        known = stored(path)
    assert failures == {True, False}, "both a part and the result met the full disk"
    assert table(path) == serial_table()


def test_a_merge_that_cannot_write_keeps_the_old_result_and_the_parts():
    run("--replicates", 6)
    run("--shard", "1/2")
    run("--shard", "2/2")
    old, known = Path("r.h5").read_bytes(), stored()
    for size in range(0, len(old), 2500):
        failed = geesim("merge", "r.h5", status=1,
                        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
        assert "File too large" in failed.stderr
    assert Path("r.h5").read_bytes() == old and stored() == known
    geesim("merge", "r.h5")
    assert table() == serial_table()


def flipped(content, position):
    return content[:position] + bytes([content[position] ^ 0x10]) + content[position + 1:]


@pytest.mark.parametrize("damage", [
    lambda content: content[:len(content) // 2],
    lambda content: b"",
    lambda content: flipped(content, len(content) - 5),
    lambda content: content[:-1000] + bytes(1000),
], ids=["truncated", "emptied", "flipped", "zeroed"])
def test_a_damaged_part_is_named_and_only_its_fits_are_computed_again(damage):
    for shard in (1, 2, 3):
        run("--shard", f"{shard}/3")
    victim = parts()[1]
    victim.write_bytes(damage(victim.read_bytes()))
    assert victim.name in geesim("merge", "r.h5", status=3).stderr
    assert [part["path"] for part in status()["damaged_parts"]] == [str(victim)]
    assert [computed(run("--shard", f"{shard}/3")) for shard in (1, 2, 3)] == [0, 4 * FITS, 0]
    geesim("merge", "r.h5")
    assert table() == serial_table() and not Path("r.h5.parts").exists()


def test_a_flipped_byte_is_noticed_wherever_it_is():
    run()
    content = Path("r.h5").read_bytes()
    seal = content.index(b"geesim seal")
    anywhere = random.Random(2).sample(range(len(content)), 30)
    for position in [0, len(content) - 1, *range(seal, seal + 50, 7), *anywhere]:
        Path("r.h5").write_bytes(flipped(content, position))
        assert "damaged" in geesim("table", "r.h5", status=2).stderr


def at_once(*commands):
    with ExitStack() as stack:
        processes = [stack.enter_context(started(*command)) for command in commands]
        return [(*process.communicate(), process.returncode) for process in processes]


def test_processes_given_the_same_output_at_once_all_finish_with_the_serial_table():
    expected, printed = serial_table(), run().stdout
    for attempt in range(6):
        command = ["run", "study.yaml", "-o", f"{attempt}.h5"]
        for output, errors, code in at_once(command, command, command):
            assert (code, output) == (0, printed), errors
        assert table(f"{attempt}.h5") == expected


def test_of_two_seeds_started_at_once_on_one_output_one_is_refused():
    expected = [serial_table("--seed", seed) for seed in (1, 2)]
    for attempt in range(8):
        path = f"{attempt}.h5"
        ends = at_once(*(["run", "study.yaml", "-o", path, "--seed", seed] for seed in (1, 2)))
        codes = [code for _, _, code in ends]
        assert sorted(codes) == [0, 2], ends
        assert table(path) == expected[codes.index(0)]


def test_a_stalled_merge_cannot_put_its_older_result_over_a_newer_one():
    write_study(replicates=300)
    run("--shard", "1/3", output="third.h5")
    while True:  # Until a merge has been frozen in the middle of writing.
        Path("r.h5").unlink(missing_ok=True)
        shutil.copytree("third.h5.parts", "r.h5.parts", dirs_exist_ok=True)
        with started("merge", "r.h5") as stalled:
            wait_until(lambda: stalled.poll() is not None or is_writing(), pause=0)
            stalled.send_signal(signal.SIGSTOP)
            if not is_merging():
                continue
            run("--shard", "2/3")
            geesim("merge", "r.h5", status=3)
            known = stored()
            stalled.send_signal(signal.SIGCONT)
            assert stalled.wait() == 3
            break
    assert len(known) == 200 * FITS and stored() == known
