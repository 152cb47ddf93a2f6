"""Compiles for an A100 on a machine with no GPU, and counts the kernels that would be launched."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.experimental import topologies
from jax.stages import Compiled

# The published figures of NVIDIA's A100 (40 GB), in the fields that XLA asks for.
_DEVICE = {
    "core_count": 108,
    "fpus_per_core": 64,
    "clock_rate_ghz": 1.41,
    "threads_per_warp": 32,
    "threads_per_block_limit": 1024,
    "threads_per_core_limit": 2048,
    "registers_per_block_limit": 65536,
    "registers_per_core_limit": 65536,
    "block_dim_limit_x": 2**31 - 1,
    "block_dim_limit_y": 65535,
    "block_dim_limit_z": 65535,
    "shared_memory_per_block": 48 * 1024,
    "shared_memory_per_block_optin": 163 * 1024,
    "shared_memory_per_core": 164 * 1024,
    "l2_cache_size": 40 * 2**20,
    "device_memory_size": 40 * 10**9,
    "memory_bandwidth": 1555 * 10**9,
}
_TARGET = (
    f"gpu_device_info {{ {' '.join(f'{key}: {value}' for key, value in _DEVICE.items())} "
    'cuda_compute_capability { major: 8 } } platform_name: "CUDA" device_description_str: "A100"'
)
_NO_KERNEL = {
    "parameter",
    "constant",
    "tuple",
    "get-tuple-element",
    "bitcast",
    "after-all",
    "add-dependency",
}


class Plan(NamedTuple):
    launches: int
    """With the longer branch of each choice, and one pass of each loop of unknown length."""
    open_loops: int
    working_gb: float


def plan(function: Callable[..., Any], *arguments: Any) -> Plan:
    compiled = _compile(function, arguments)
    memory = compiled.memory_analysis().temp_size_in_bytes
    return Plan(*count_launches(compiled.as_text()), memory / 1e9)


def count_launches(program: str) -> tuple[int, int]:
    """In compiled HLO: the launches, and the loops of unknown length."""
    bodies: dict[str, list[str]] = {}
    lines, entry, open_loops = None, "", set()
    for line in program.splitlines():
        if start := re.match(r"(ENTRY )?%?([\w.\-]+) .*\{$", line):
            lines = bodies[start[2]] = []
            entry = start[2] if start[1] else entry
        elif lines is not None and " = " in line:
            lines.append(line)

    def of_body(name: str) -> int:
        return sum(map(of_line, bodies[name]))

    def of_line(line: str) -> int:
        def named(key: str) -> str:
            return re.search(key + r"=%?([\w.\-]+)", line)[1]

        operation = re.search(r" ([a-z][a-z\-]*)\(", line.split(" = ", 1)[1])[1]
        if operation == "while":
            trips = re.search(r'known_trip_count":\{"n":"(\d+)"', line)
            if not trips:
                open_loops.add(named("body"))
            each = of_body(named("body")) + of_body(named("condition"))
            return (int(trips[1]) if trips else 1) * each
        if operation == "conditional":
            if listed := re.search(r"branch_computations=\{(.*?)\}", line):
                return max(map(of_body, re.findall(r"[\w.\-]+", listed[1])))
            return max(of_body(named("true_computation")), of_body(named("false_computation")))
        if operation == "call":
            return of_body(named("to_apply"))
        return int(operation not in _NO_KERNEL)

    return of_body(entry), len(open_loops)


def _compile(function: Callable[..., Any], arguments: tuple) -> Compiled:
    topology = topologies.get_topology_desc("", "cuda", target_config=_TARGET, topology="1x1x1")
    place = jax.sharding.SingleDeviceSharding(topology.devices[0])

    def like(value: Any) -> jax.ShapeDtypeStruct:
        return jax.ShapeDtypeStruct(np.shape(value), np.asarray(value).dtype, sharding=place)

    return jax.jit(function).lower(*jax.tree.map(like, arguments)).compile()
