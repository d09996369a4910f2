"""No finished work is lost and no wrong file appears, whatever happens to the real command."""

import contextlib
import json
import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from influence_cli import InfluenceError, load_spec, open_result, run
from influence_cli.sweep import identity, runner
from influence_cli.sweep.store import Store
from tests.support import COMMAND, assert_same_data, command, steps

MANY_CELLS = {"engine": "simulation", "time": steps(100, 200), "sweep": {"kavg": "5:44:1/4", "alpha": [1]}}
LONG_CELL = {"engine": "simulation", "design": "P-F", "network": {"kavg": 10}, "time": steps(0, 16_000)}
EAGER = os.environ | {"INFLUENCE_SAVE_SECONDS": "0.02"}


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """Write s.json, and its uninterrupted result to whole.h5."""
    folder = tmp_path_factory.mktemp("whole")

    def prepared(spec):
        Path("s.json").write_text(json.dumps(spec))
        shutil.copy(run(spec, folder / f"{identity.fingerprint(spec)}.h5").path, "whole.h5")

    return prepared


@contextlib.contextmanager
def started(*words, env=EAGER):
    arguments = [*COMMAND, "run", "s.json", "-o", "out.h5", *words]
    with subprocess.Popen(
        arguments, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def kept(pattern):
    with contextlib.suppress(FileNotFoundError):
        return set(Path().glob(f"out.h5.parts/*/{pattern}"))
    return set()


def wait_for(condition, process):
    while process.poll() is None and not condition():
        time.sleep(0.001)


def is_merging():
    for draft in kept("*.draft"):
        with contextlib.suppress(FileNotFoundError), draft.open("rb") as file:
            if file.read(4) not in (b"", b"inf1") and not draft.read_bytes().startswith((b"{", b"true")):
                return True
    return False


def assert_finishes_right(cli):
    answer = cli("run s.json -o out.h5")
    assert answer.status == 0, answer.err
    assert_same_data("out.h5", "whole.h5")
    assert not Path("out.h5.parts").exists()
    return answer


@pytest.mark.parametrize("spec", [MANY_CELLS, LONG_CELL], ids=["many cells", "one long cell"])
@pytest.mark.slow
def test_sigkill_at_ten_random_moments(cli, prepared, spec):
    prepared(spec)
    rng, kills, merges_killed = random.Random(0), 0, 0
    for attempt in range(60):
        earlier, in_merge = kept("*"), spec is MANY_CELLS and attempt % 5 == 4
        for draft in kept("*.draft") if in_merge else ():
            draft.unlink()
        with started() as process:
            wait_for(is_merging if in_merge else lambda: kept("*") - earlier - kept("*.json"), process)  # noqa: B023
            time.sleep(rng.uniform(0, 0.01 if in_merge else 0.12))
        kills += process.returncode == -signal.SIGKILL
        merges_killed += in_merge and not Path("out.h5").exists()
        if Path("out.h5").exists():
            assert_same_data("out.h5", "whole.h5")
        if attempt % 5 == 4 or Path("out.h5").exists():
            assert_finishes_right(cli)
            Path("out.h5").unlink()
            if kills >= 10 and (merges_killed or spec is LONG_CELL):
                return
    pytest.fail(f"only {kills} kills arrived in time, {merges_killed} of them in a merge")


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_saves_the_cell_and_says_how_to_resume(cli, prepared, number):
    prepared(LONG_CELL)
    with started("--quiet", env=os.environ | {"INFLUENCE_SAVE_SECONDS": "0.2"}) as process:
        wait_for(lambda: kept("*.state"), process)
        earlier = min(kept("*.state")).read_bytes()
        process.send_signal(number)
        out, err = process.communicate()
    assert (process.returncode, out) == (130, "")
    assert err == "interrupted; finished work is kept. Run the same command again to resume.\n"
    assert cli("info out.h5 --json").json["units_begun"] == 1
    assert min(kept("*.state")).read_bytes() != earlier
    assert_finishes_right(cli)


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["pieces", "merge"])
def test_a_full_disk_keeps_what_was_finished(cli, prepared, stage):
    prepared(MANY_CELLS)
    if stage == "merge":
        cli("run s.json -o out.h5 --shard 0/1")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (80_000, 80_000))

    answer = command("run", "s.json", "-o", "out.h5", "--quiet", preexec_fn=limit)
    assert answer.returncode == 1
    assert answer.stderr.startswith("error: out.h5: cannot be written: File too large. Finished work is kept")
    assert not Path("out.h5").exists()
    progress = cli("info out.h5 --json").json["progress"]
    assert progress == 1 if stage == "merge" else 0 < progress < 1
    assert "resuming" in assert_finishes_right(cli).err


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda data: data[:-10], lambda data: data[:100] + b"??" + data[102:]])
def test_only_the_damaged_part_of_a_piece_is_done_again(cli, prepared, damage):
    prepared(MANY_CELLS)
    for index in range(2):
        cli(f"run s.json -o out.h5 --shard {index}/2")
    piece = min(kept("*.piece"))
    piece.write_bytes(damage(piece.read_bytes()))
    answer = cli("merge out.h5")
    assert answer.status == 1
    assert "1 of 157 work units are missing" in answer.err
    assert cli("", *shlex.split(answer.err.splitlines()[-1])[1:]).status == 0
    assert cli("merge out.h5").status == 0
    assert_same_data("out.h5", "whole.h5")


@pytest.mark.slow
def test_two_equal_runs_aimed_at_one_output_both_succeed(prepared):
    prepared(MANY_CELLS)
    with started() as first, started() as second:
        answers = [process.communicate() for process in (first, second)]
    assert (first.returncode, second.returncode) == (0, 0), answers
    assert_same_data("out.h5", "whole.h5")


def test_of_two_different_runs_that_started_together_the_second_keeps_its_work(prepared):
    prepared(MANY_CELLS | {"sweep": {"kavg": [5]}})
    spec = load_spec("s.json")
    runs = [runner.prepare(spec.model_copy(update={"seed": seed}), None, Path("out.h5")) for seed in (0, 1)]
    for plan, store in runs:
        store.create(plan.units, overwrite=False)
    runner.work(*runs[0], 1, None)
    with pytest.raises(InfluenceError, match="another experiment wrote it meanwhile"):
        runner.work(*runs[1], 1, None)
    assert_same_data("out.h5", "whole.h5")
    assert len(runs[1][1].finished()) == 1


def test_pieces_of_another_spec_input_or_program_are_never_mixed_in(cli, monkeypatch):
    Path("n.txt").write_text("1 2\n2 3\n")
    words = "sweep --network n.txt --engine master --set sweep.conformists=0,1 -o out.h5"
    assert cli(words, "--shard", "0/2").status == 0
    assert "from shards 1 of 2" in cli("merge out.h5").err
    assert "seed was 0, now 1" in cli(words, "--seed", 1).err
    with monkeypatch.context() as patch:
        patch.setattr(identity, "full_version", lambda: "9")
        assert "the program was" in cli(words).err
        assert "the program was" in cli("merge out.h5").err
    Path("n.txt").write_text("1 2\n2 3\n3 1\n")
    refused = cli(words)
    assert (refused.status, "n.txt has changed" in refused.err) == (2, True)
    assert cli("info out.h5 --json").json["progress"] == 0.5
    assert "resuming" not in cli(words, "--overwrite").err
    assert not Path("out.h5.parts").exists()


def test_overwrite_keeps_the_old_result_until_the_new_is_whole(cli):
    cli("sweep --kavg 3 -o out.h5")
    for index in range(2):
        assert cli(f"sweep --kavg 4,5 -o out.h5 --overwrite --shard {index}/2").status == 0
        assert open_result("out.h5").spec.network.kavg == 3
    assert cli("merge out.h5").status == 0
    assert list(open_result("out.h5")["kavg"]) == [4, 5]


def test_a_merge_notes_a_mixture_of_platforms(cli, monkeypatch):
    for index, name in enumerate(("one", "another")):
        monkeypatch.setattr(identity, "cpu_name", lambda name=name: name)
        cli(f"sweep --kavg 4,5 -o out.h5 --shard {index}/2")
    assert "2 platforms (another, one)" in cli("merge out.h5").err
    assert not Store.beside(Path("out.h5"))
