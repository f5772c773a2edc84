"""Storing a PyTorch module's weights in an archive, and choosing the device that runs it."""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from ccgbank_tools.formats.archive import Archive, require


def best_device() -> torch.device:
    """A GPU if there is one."""
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def put(tensors: Mapping[str, Tensor], archive: Archive, folder: str) -> None:
    """Put tensors in an archive as they are."""
    for name, tensor in tensors.items():
        archive.arrays[f"{folder}/{name}"] = tensor.detach().cpu().numpy()
        archive.dense.add(f"{folder}/{name}")


def take(archive: Archive, folder: str) -> dict[str, Tensor]:
    """The tensors that `put` stored."""
    return {
        name.removeprefix(f"{folder}/"): torch.from_numpy(array)
        for name, array in archive.arrays.items()
        if name.startswith(f"{folder}/")
    }


def halved(module: nn.Module) -> dict[str, Tensor]:
    """A module's weights in half precision, as a model's file keeps them."""
    return {
        name: tensor.half() if tensor.is_floating_point() else tensor
        for name, tensor in module.state_dict().items()
    }


def check_finite(module: nn.Module) -> None:
    """Refuse stored weights that are infinite or NaN, since a search cannot use their scores."""
    require(all(t.sum().isfinite() for t in module.state_dict().values()), "a weight is no number")
