import io
import json
import zipfile
from random import Random

import numpy as np
import pytest
from faults_samples import FAMILIES, family

from ccgbank_tools import InputError, Model, parse
from ccgbank_tools.formats import archive
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.formats.conll import check_tree

METADATA = {"kind": "ccgbank-tools model", "format": 1}
each_family = pytest.mark.parametrize("name", FAMILIES)


def zipped(metadata=METADATA, array=None, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as file:
        file.writestr("model.json", metadata if isinstance(metadata, str) else json.dumps(metadata))
        if array is not None:
            file.writestr("rules.npy", array)
    return stream.getvalue()


def header(shape, kind="<i4"):
    stream = io.BytesIO()
    described = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, described)
    return stream.getvalue()


REFUSED = {
    "empty": (b"", "not a model"),
    "text": (b"1\tHi\n", "not a model"),
    "another zip": (zipped({"kind": "spreadsheet"}), "not a model"),
    "newer": (zipped(METADATA | {"format": 3}), "newer release"),
    "no family": (zipped(), "damaged"),
    "deep metadata": (zipped("[" * 100_000), "damaged"),
    "unbounded method": (zipped(method=zipfile.ZIP_BZIP2), "compression is not ours"),
    "lying header": (zipped(array=header((1 << 40,)) + b"1234"), "rules.npy has the wrong size"),
    "weightless items": (zipped(array=header((1 << 60,), "|V0")), "rules.npy has the wrong size"),
    "broken header": (zipped(array=header((1,)).replace(b"}", b"[") + b"1234"), "damaged"),
    "pickle": (zipped(array=header((1,), "|O") + b"12345678"), "pickled objects"),
}


@pytest.mark.parametrize("kind", REFUSED)
@pytest.mark.parametrize("command", ["parse", "prototypes parse", "complexity rank", "ground fill"])
def test_what_is_no_model_is_refused(ccgbank, write, command, kind):
    content, cause = REFUSED[kind]
    if kind == "no family" and command != "parse":
        cause = "train"  # the command that makes the right kind of file
    write("model", content)
    status, out, err = ccgbank(*command.split(), "model", write("in", ""))
    assert (status, out) == (1, "") and err.startswith("error: model: ") and cause in err


def test_a_model_may_not_inflate_without_bound(write, monkeypatch):
    file = write("model", zipped(array=header((1 << 20,)) + bytes(4 << 20)))
    with open_archive(file) as opened:
        assert len(opened.arrays["rules"]) == 1 << 20
    monkeypatch.setattr(archive, "ANY_RATIO_BELOW", 1 << 20)
    with pytest.raises(InputError, match="decompresses to 4 MiB"):
        Model.load(file)


@each_family
def test_a_file_that_is_cut_short_or_has_a_flipped_bit_is_refused(saved, write, name):
    content, generator = saved(name).read_bytes(), Random(0)
    with zipfile.ZipFile(saved(name)) as file:
        large = [member for member in file.infolist() if member.compress_size > 400]
    for member in generator.sample(large, 4):
        place = member.header_offset + generator.randrange(200, member.compress_size)
        flipped = content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]
        for damaged in (content[:place], flipped):
            with pytest.raises(InputError, match=r"damaged|cut short"):
                Model.load(write("model", damaged))


def damage_array(arrays, generator):
    name = generator.choice([name for name, array in arrays.items() if 0 < len(array) < 10**5])
    array = arrays[name].copy()
    column = array[generator.choice(array.dtype.names)] if array.dtype.names else array
    column[:: generator.choice([1, 2])] = np.array(generator.choice([0, 1, -1, 2**15 - 1])).astype(
        column.dtype
    )
    whole = arrays[name]
    arrays[name] = generator.choice(
        [array, array, whole[:-1], whole[::-1].copy(), whole.view(np.int8)]
    )


def damage_metadata(metadata, generator):
    key = generator.choice(list(metadata) if isinstance(metadata, dict) else range(len(metadata)))
    if metadata[key] and isinstance(metadata[key], dict | list) and generator.random() < 0.8:
        damage_metadata(metadata[key], generator)
    else:
        metadata[key] = generator.choice([None, -1, 1.5, 2**30, "x", [], {}])


def damaged(name, change, monkeypatch):
    """Load a model that was changed before its checksums were made."""
    sound = family(name).to_archive()
    changed = Archive(json.loads(json.dumps(sound.metadata)), sound.arrays)
    change(changed)
    monkeypatch.setattr(archive, "_read", lambda source: changed)
    return Model.load("model")


@each_family
def test_a_model_with_wrong_contents_is_refused_or_still_gives_trees(name, monkeypatch):
    generator, refused = Random(name), 0

    def change(stored):
        if generator.random() < 0.5:
            damage_array(stored.arrays, generator)
        else:
            damage_metadata(stored.metadata, generator)

    for _ in range(30):
        try:
            parses = list(parse(damaged(name, change, monkeypatch), "The dog saw Kim, and of."))
        except InputError:
            refused += 1
        else:
            for each in parses:
                check_tree(each.sentence)
    assert 10 < refused < 30


def filled(name, value):
    return lambda stored: stored.arrays.update({name: np.full_like(stored.arrays[name], value)})


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("shift-reduce", filled("tokeniser/cut/members", 0)),
        ("shift-reduce", lambda stored: stored.metadata["settings"].update(beam=1.5)),
        ("shift-reduce", lambda stored: stored.metadata["words"].update(ignored=None)),
        ("chart", filled("chart/rules", 3e38)),
        ("induced", lambda stored: stored.metadata["terminals"].reverse()),
    ],
)
def test_what_would_fail_in_a_parse_is_refused_on_loading(name, change, monkeypatch):
    with pytest.raises(InputError, match="model: "):
        damaged(name, change, monkeypatch)
