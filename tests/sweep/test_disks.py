"""What a power cut or a network file system may do to the files of a run."""

import errno
import os
from pathlib import Path

import pytest

from influence_cli import Spec
from influence_cli.numerics.posix import sync_folder
from influence_cli.sweep import runner, store

pytestmark = pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux")


@pytest.fixture
def unsynced(monkeypatch):
    """Fail if a file is named before it is on disk, or removed while a new name is not. Give those names."""
    lengths, names, real = {}, set(), {name: getattr(os, name) for name in ("replace", "link")}

    def fsync(descriptor):
        path = Path(f"/proc/self/fd/{descriptor}").resolve()
        lengths[path] = os.fstat(descriptor).st_size
        names.difference_update([name for name in names if name.parent == path])

    def naming(how):
        def call(old, new):
            if "influence" not in Path(new).parts:  # the kernel cache can be lost
                assert lengths.get(Path(old).resolve()) == Path(old).stat().st_size, new
                names.add(Path(new).resolve())
            real[how](old, new)

        return call

    def removing(call):
        def checked(*arguments):
            assert not [name for name in names if name.suffix != ".json"]
            call(*arguments)

        return checked

    monkeypatch.setattr(os, "fsync", fsync)
    for how in ("replace", "link"):
        monkeypatch.setattr(os, how, naming(how))
    for name in ("remove", "drop_snapshot"):
        monkeypatch.setattr(store.Store, name, removing(getattr(store.Store, name)))
    return names


def test_nothing_is_named_or_removed_before_what_it_rests_on_is_on_disk(cli, unsynced):
    words = "sweep --engine simulation --kavg 3,4 --workers 1 --set time={transient=0,measure=9} -o a/r.h5"
    for more in ("--shard 0/2", "", "--overwrite --seed 1"):
        assert cli(f"{words} {more}").status == 0
        assert not [name for name in unsynced if name.suffix != ".json"]
    assert cli("export a/r.h5 -o r.csv").status == 0
    assert not unsynced


def test_a_snapshot_is_dropped_only_when_its_piece_is_on_disk(unsynced):
    plan, kept = runner.prepare(Spec(network={"kavg": 3}), None, Path("r.h5"))
    kept.create(plan.units, overwrite=False)
    kept.save_snapshot(0, [])
    pieces = store.PieceWriter(kept, 0)
    pieces.add(0, [])
    pieces.save()
    assert (list(kept.finished()), list(kept.folder.glob("*.state")), unsynced) == ([0], [], set())


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_folder_that_cannot_be_synced_is_no_error_but_a_failing_disk_is(monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    sync_folder(Path())
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        sync_folder(Path())


def test_a_stale_handle_means_that_another_host_removed_the_file(cli, monkeypatch):
    cli("sweep --kavg 3,4 -o r.h5 --shard 0/2")
    with monkeypatch.context() as patch:
        patch.setattr(store, "list_units", failing(errno.ESTALE))
        assert cli("info r.h5 --json").json["progress"] == 0
    merge = runner.merge
    monkeypatch.setattr(runner, "merge", lambda *both: (merge(*both), failing(errno.ESTALE)()))
    answer = cli("sweep --kavg 3,4 -o r.h5")
    assert (answer.status, "another process has finished" in answer.err) == (0, True)


@pytest.mark.parametrize("has_work", [False, True])
def test_on_a_read_only_disk_work_is_said_to_be_kept_only_if_there_is_some(cli, monkeypatch, has_work):
    words = "sweep --kavg 3,4 -o runs/r.h5"
    if has_work:
        cli(words, "--shard", "0/2")
    monkeypatch.setattr(os, "mkdir", failing(errno.EROFS))
    monkeypatch.setattr(store.Store, "write_json", failing(errno.EROFS))
    answer = cli(words)
    assert answer.status == 2
    assert answer.err.startswith("error: runs/r.h5: cannot be written: Read-only file system")
    assert ("work is kept" in answer.err, "No work was saved" in answer.err) == (has_work, not has_work)


@pytest.mark.parametrize("name", ["r.csv", "r.mat", "r.vti", "r.vtr"])
def test_on_a_full_disk_an_export_names_its_file_and_keeps_the_old_one(cli, name):
    import resource

    cli("sweep --kavg 3,4 --replicates 9 -o r.h5")
    Path(name).write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        answer = cli("export r.h5 -o", name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert answer.status == 1
    assert f"error: {name}: cannot be written (File too large)" in answer.err
    assert {path.name for path in Path().iterdir()} == {"r.h5", name}
    assert Path(name).read_text() == "old"
