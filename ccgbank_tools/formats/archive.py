"""A model's file: a zip of JSON and arrays. Opening one runs no code."""

from __future__ import annotations

import io
import json
import math
import os
import struct
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from threading import Lock
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from zlib_ng import zlib_ng

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, write_bytes

FORMAT = 2
MAX_COMPRESSION_RATIO = 20
ANY_RATIO_BELOW = 1 << 30  # bytes; a table of weights can be almost empty
_ANY_METADATA_BELOW = 1 << 26
_INFLATING_THREADS = 4
_BYTES_A_READ = 1 << 16
_LONGEST_HEADER = 1 << 14  # of an array
_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of a name and an extra field
_Bytes = NDArray[np.uint8]
_METADATA = "model.json"
_KIND = "ccgbank-tools model"
_FOREIGN = "it is not a model that ccgbank wrote"
_FIXED_DATE = (1980, 1, 1, 0, 0, 0)  # so that the same model is the same file


@dataclass
class Archive:
    """The contents of a model's file: metadata that JSON can hold, and named arrays."""

    metadata: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    dense: set[str] = field(default_factory=set)
    """The arrays that compression would hardly shrink, and so are written as they are."""

    def array(self, name: str, dtype: DTypeLike) -> NDArray[Any]:
        """A one-dimensional array, which must have the type that a kernel expects."""
        array = self.arrays[name]
        require(array.ndim == 1 and array.dtype == dtype, f"{name} has the wrong type")
        return array.view(dtype)

    def save(self, target: Source) -> None:
        """Write the file, which names the release that wrote it."""
        from importlib.metadata import version

        metadata = {"kind": _KIND, "format": FORMAT, **self.metadata}
        metadata["release"] = version("ccgbank-tools")
        with write_bytes(target) as stream, zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(_member(_METADATA), json.dumps(metadata, ensure_ascii=False))
            for name, array in self.arrays.items():
                info = _member(f"{name}.npy", compressed=name not in self.dense)
                with archive.open(info, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)


def _member(name: str, compressed: bool = True) -> zipfile.ZipInfo:
    info = zipfile.ZipInfo(name, _FIXED_DATE)
    info.compress_type = zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED
    return info


def require(condition: object, fault: str) -> None:
    """Refuse a stored model that a kernel could not safely index."""
    if not condition:
        raise ValueError(fault)


def within(values: NDArray[Any], low: int, high: int) -> bool:
    """Whether every value is at least `low` and below `high`."""
    return bool(len(values) == 0 or (low <= values.min() and values.max() < high))


@contextmanager
def open_archive(source: Source) -> Iterator[Archive]:
    """Read a file. Whatever is found missing or malformed inside the block is blamed on it."""
    try:
        yield _read(source)
    except OSError as error:
        raise InputError(error.strerror or str(error), source) from None
    except InputError as error:
        raise InputError(error.cause, source) from None
    except (zipfile.BadZipFile, zlib_ng.error, struct.error, EOFError) as error:
        raise InputError(f"it is not a model, or it is cut short ({error})", source) from None
    except MemoryError:
        raise InputError("there is not enough memory to load the model", source) from None
    except Exception as error:  # metadata of the wrong type can raise any
        raise InputError(f"the model is damaged ({error})", source) from error


def _read(source: Source) -> Archive:
    with Path(source).open("rb") as file, zipfile.ZipFile(file) as archive:
        members = {member.filename: member for member in archive.infolist()}
        if _METADATA not in members:
            raise InputError(_FOREIGN)
        _check_sizes(members, size := Path(source).stat().st_size)
        content = partial(_content, file, size, Lock())
        metadata = json.loads(content(members[_METADATA]).tobytes())
        if not isinstance(metadata, dict) or metadata.pop("kind", None) != _KIND:
            raise InputError(_FOREIGN)
        if (version := metadata.pop("format")) > FORMAT:
            raise InputError(f"model format {version} needs a newer release of ccgbank-tools")
        names = [name for name in members if name.endswith(".npy")]
        with ThreadPoolExecutor(_INFLATING_THREADS) as pool:
            contents = list(pool.map(content, map(members.get, names)))
    arrays = map(_array, names, contents)
    return Archive(metadata, {name.removesuffix(".npy"): next(arrays) for name in names})


def _check_sizes(members: dict[str, zipfile.ZipInfo], size: int) -> None:
    """Refuse an archive that would decompress to far more than its size."""
    methods = {member.compress_type for member in members.values()}
    require(methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}, "its compression is not ours")
    total, usual = sum(each.file_size for each in members.values()), MAX_COMPRESSION_RATIO * size
    metadata = members[_METADATA].file_size
    if total > max(ANY_RATIO_BELOW, usual) or metadata > max(_ANY_METADATA_BELOW, usual):
        raise InputError(
            f"it decompresses to {total >> 20:,} MiB, which is more than a model of its size can"
        )


def _content(file: IO[bytes], size: int, reading: Lock, member: zipfile.ZipInfo) -> _Bytes:
    """A member's bytes. zlib-ng inflates them three times as fast as `zipfile` would."""
    if member.header_offset + member.compress_size > size:
        raise EOFError(f"{member.filename} ends early")
    with reading:
        file.seek(member.header_offset)
        lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
        file.seek(sum(lengths), os.SEEK_CUR)
        stored = np.empty(member.compress_size, np.uint8)
        file.readinto(stored)  # type: ignore[attr-defined]
    if member.compress_type == zipfile.ZIP_DEFLATED:
        stored = _inflated(stored, member.file_size)
    if len(stored) != member.file_size or zlib_ng.crc32(stored.data) != member.CRC:
        raise ValueError(f"{member.filename} has the wrong checksum")
    return stored


def _inflated(deflated: _Bytes, size: int) -> _Bytes:
    """A stream of up to `size` bytes, inflated a part at a time to need no second copy."""
    inflater = zlib_ng.decompressobj(-zlib_ng.MAX_WBITS)
    content, filled = np.empty(size, np.uint8), 0
    for start in range(0, len(deflated), _BYTES_A_READ):
        part = inflater.decompress(deflated[start : start + _BYTES_A_READ].data, size - filled + 1)
        require(filled + len(part) <= size, "a member is longer than it says")
        content[filled : filled + len(part)] = np.frombuffer(part, np.uint8)
        filled += len(part)
    return content[:filled]


def _array(name: str, content: _Bytes) -> NDArray[Any]:
    """The array in a member's bytes, after checking that its header is true to their number."""
    stream = io.BytesIO(content[:_LONGEST_HEADER].tobytes())
    require(np.lib.format.read_magic(stream) == (1, 0), f"{name} is no array of ours")
    shape, by_column, dtype = np.lib.format.read_array_header_1_0(stream)
    require(not dtype.hasobject, f"{name} holds pickled objects, which could run code")
    data = content[stream.tell() :]
    claimed = math.prod(shape) * dtype.itemsize
    require(dtype.itemsize and claimed == len(data), f"{name} has the wrong size")
    return np.ndarray(shape, dtype, data, order="F" if by_column else "C")
