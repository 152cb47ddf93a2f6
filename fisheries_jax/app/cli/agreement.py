"""Checks that the processes of a shared run are all doing the same study."""

import hashlib
from collections.abc import Mapping
from typing import Any

import jax
import numpy as np
from jax.experimental.multihost_utils import process_allgather
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from fisheries_jax.toolkit.errors import InputError
from fisheries_jax.toolkit.report.record import COMPUTING, installed_version
from fisheries_jax.toolkit.runtime import fingerprint

# Every exchange has one shape, so that processes that disagree can still make it.
_MOST_FACTS = 128
_DIGEST_BYTES = 16


def agree(facts: Mapping[str, Any]) -> None:
    """Every process calls this at the same point, and all refuse if any fact differs."""
    own = np.zeros((1, _MOST_FACTS, _DIGEST_BYTES), np.uint8)
    for place, fact in enumerate(facts.items()):
        own[0, place] = list(hashlib.sha256(repr(fact).encode()).digest()[:_DIGEST_BYTES])
    devices = jax.devices("cpu")
    sharding = NamedSharding(Mesh(np.array(devices), "all"), PartitionSpec("all"))
    array = jax.make_array_from_callback((len(devices), *own.shape[1:]), sharding, lambda _: own)
    differs = (process_allgather(array, tiled=True) != own).any(axis=2)
    for place, name in enumerate([*facts, "their settings"]):
        others = sorted({devices[row].process_index for row in np.flatnonzero(differs[:, place])})
        if others:
            # All have come here. One that left at once would cut off the others' message.
            jax.distributed.shutdown()
            raise InputError(
                f"This process and process {', '.join(map(str, others))} differ in {name}. All "
                "must run the same study, with the same files and versions. Nothing was written."
            )


def agree_on_versions(platform: str) -> None:
    agree(
        {f"the version of {package}": installed_version(package) for package in COMPUTING}
        | {
            "the version of fisheries-jax": fingerprint.checksum(),
            "device": platform,
        }
    )
