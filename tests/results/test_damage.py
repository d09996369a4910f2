"""A flipped bit anywhere in a result is either harmless or called damage, by everything that reads one."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import influence_cli
from influence_cli import InfluenceError, open_result
from influence_cli.results.file import ResultFile
from tests.support import assert_same_data

RELEASED = Path(__file__).parent / "released"
LABEL = "Zoë"
SPEC = """
engine = "simulation"
replicates = 2
network = {kind = "file", path = "n.csv"}
initial = {fraction = 0.5}
time = {transient = 2, measure = 6}
record = {bins = 5, states = true, realization = true}
sweep = {alpha = [0.86, 1], design = ["P-F", "D-F"]}
"""
READERS = [
    "info r.h5",
    "export r.h5 -o r.csv",
    "export r.h5 -o r.mat",
    "render r.h5 -o r.png",
    "compare r.h5 sound.h5",
    "run r.h5 -o again.h5",
    "run s.toml --set replicates=3 --reuse r.h5 -o more.h5",
    "run s.toml -o r.h5",
    "merge r.h5",
]


@pytest.fixture
def sound():
    """The bytes of sound.h5, a small result with text, labels and groups, which s.toml describes."""
    Path("n.csv").write_text(f"source,target\n{LABEL},b\nb,c\nc,d\nb,d\n", "utf-8")
    Path("s.toml").write_text(SPEC)
    return influence_cli.run("s.toml", "sound.h5").path.read_bytes()


def write_flipped(content, position, bit=0):
    damaged = bytearray(content)
    damaged[position] ^= 1 << bit
    Path("r.h5").write_bytes(damaged)


def first_chunk(path, name):
    """The position of a byte in the middle of a dataset's first chunk."""
    with h5py.File(path) as file:
        chunk = file[name].id.get_chunk_info(0)
    return chunk.byte_offset + chunk.size // 2


def read_everything(path):
    result = open_result(path)
    drawn = result["realization/design=D-F,replicate=1/edges"]
    return [result.spec, result.provenance, result.dimensions, drawn, {name: result[name] for name in result}]


@pytest.mark.slow
@pytest.mark.parametrize("stride", [8009, pytest.param(211, marks=pytest.mark.slow)])
def test_no_flipped_bit_is_read_as_another_value(sound, stride):
    expected = read_everything("sound.h5")
    start, end = range(0, 48, 4), range(len(sound) - 48, len(sound), 4)
    for position in {*start, *range(0, len(sound), stride), *end}:
        write_flipped(sound, position, position % 8)
        with pytest.raises(InfluenceError, match=r"r\.h5: is damaged"):
            ResultFile("r.h5").verify()
        try:
            found = read_everything("r.h5")
        except InfluenceError as error:
            assert "r.h5: is damaged" in str(error)
        else:
            np.testing.assert_equal(found, expected)


PLACES = {
    "an axis": lambda _: first_chunk("sound.h5", "alpha"),
    "an axis of text": lambda content: content.rindex(b"P-F\0"),
    "the spec": lambda content: content.index(b'"seed": 0') + 8,
    "the provenance": lambda content: content.index(b'"finished": "2') + 13,
    "a label": lambda content: content.index(LABEL.encode()),
    "a description": lambda content: content.index(b"state of each node"),
    "a chunk index": lambda content: content.index(b"TREE") + 6,  # its number of entries
    "the checksums": lambda content: len(content) - 1,
}


@pytest.mark.many
@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_every_command_calls_it_damage(cli, sound, place):
    write_flipped(sound, place(sound))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for words in READERS:
        answer = cli(words)
        assert (answer.status, "r.h5: is damaged" in answer.err) == (2, True), words
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
@pytest.mark.parametrize("has_checksums", [True, False])
def test_damage_to_data_spares_the_rest_but_the_file_is_not_taken_for_done(cli, has_checksums):
    words = "sweep --kavg 20:30:1 --set record.trajectory=true -o r.h5"
    cli(words)
    if not has_checksums:
        h5py.File("r.h5", "r+").close()
    expected = open_result("r.h5").select("phi", kavg=20)
    with h5py.File("r.h5") as file:
        middle = file["phi"].id.get_chunk_info(5).byte_offset + 100
    write_flipped(Path("r.h5").read_bytes(), middle)
    np.testing.assert_array_equal(open_result("r.h5").select("phi", kavg=20), expected)
    for command in (words, "merge r.h5", "export r.h5 -o r.mat", "sweep r.h5 --reuse r.h5 -o more.h5"):
        answer = cli(command)
        assert (answer.status, "r.h5: is damaged" in answer.err) == (2, True), command
    assert cli(words, "--overwrite").status == 0
    assert "already holds this result" in cli(words).err


def test_pieces_are_not_given_up_for_a_damaged_copy_of_their_result(cli, sound):
    cli("run s.toml -o r.h5 --shard 0/1")
    write_flipped(sound, first_chunk("sound.h5", "states"))
    answer = cli("merge r.h5")
    assert (answer.status, "is damaged" in answer.err, "work is kept" in answer.err) == (1, True, True)
    Path("r.h5").unlink()
    assert cli("merge r.h5").status == 0
    assert_same_data("r.h5", "sound.h5")


@pytest.mark.parametrize("lost", [1, 30, 5000])
def test_a_file_whose_end_is_cut_off_or_blank_is_damaged(sound, lost):
    for end in (b"", bytes(lost)):
        Path("r.h5").write_bytes(sound[:-lost] + end)
        with pytest.raises(InfluenceError, match="is damaged"):
            open_result("r.h5")


def test_other_programs_notice_a_damaged_axis(sound):
    write_flipped(sound, first_chunk("sound.h5", "alpha"))
    with h5py.File("r.h5") as file, pytest.raises(OSError, match=r"filter|inflate"):
        file["alpha"][()]


@pytest.mark.slow
@pytest.mark.parametrize("note", ["short", "long" * 50_000], ids=["short", "long"])
def test_a_file_that_was_edited_on_purpose_is_not_damaged(cli, sound, note):
    with h5py.File(shutil.copy("sound.h5", "r.h5"), "r+") as file:
        file.attrs["note"] = note
    np.testing.assert_equal(read_everything("r.h5"), read_everything("sound.h5"))
    assert "already holds this result" in cli("run s.toml -o r.h5").err


def test_a_damaged_axis_shows_in_a_released_file_that_has_no_checksums():
    with h5py.File(RELEASED / "format-1.h5") as file:
        position = file["alpha"].id.get_offset()
    write_flipped((RELEASED / "format-1.h5").read_bytes(), position)
    with pytest.raises(InfluenceError, match=r"is damaged \(its values of alpha are not those of its spec"):
        open_result("r.h5")
