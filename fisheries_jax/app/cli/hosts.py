"""One run shared by several processes, with jax.distributed.

When a process is lost, JAX aborts the others from C++. Each therefore works in a child process,
whose parent turns any such end into a short message.
"""

import inspect
import multiprocessing
import os
import re
import signal
import tempfile
import threading
import traceback
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from fisheries_jax.app import machine
from fisheries_jax.app.cli.arguments import Distributed
from fisheries_jax.app.cli.job import Job, check_out, compute, save
from fisheries_jax.app.cli.outcome import FAILURE, Outcome, attempt
from fisheries_jax.toolkit.errors import InputError, require
from fisheries_jax.toolkit.setting_fields import require_within

_SLURM = "slurm"
_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")
_PEER_TROUBLE = re.compile(
    r"Gloo|DEADLINE_EXCEEDED|UNAVAILABLE|[Cc]oordination|distributed service"
)
_JOINING, _JOINED, _DONE = "joining", "joined", "done"


def run_shared(job: Job) -> Outcome:
    hosts = _checked(job.run.distributed)
    job = replace(job, run=replace(job.run, distributed=hosts))
    if hosts.process_id == 0:
        check_out(job)
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory(prefix="fisheries-jax-") as folder:
        log = Path(folder, "log")
        log.touch()
        child = context.Process(target=_child, args=(job, sender, log))
        child.start()
        sender.close()
        stage = None
        try:
            while not isinstance(message := receiver.recv(), Outcome):
                stage = message
                # JAX's own wait to join is up to twice as long as it is told.
                if stage == _JOINING and not receiver.poll(hosts.timeout):
                    return Outcome(FAILURE, _lost(hosts, stage))
            return message
        except EOFError:
            child.join()
            return Outcome(FAILURE, _why(hosts, stage, child.exitcode, log))
        finally:
            child.kill()
            child.join()


def _checked(hosts: Distributed) -> Distributed:
    if hosts.coordinator == _SLURM:
        require(
            {"SLURM_STEP_NODELIST", "SLURM_NTASKS", "SLURM_PROCID"} <= set(os.environ),
            "distributed.coordinator=slurm is for a command that srun starts.",
        )
        require(
            hosts.processes is None and hosts.process_id is None,
            "With distributed.coordinator=slurm, Slurm gives the processes and their ids.",
        )
        count, own = int(os.environ["SLURM_NTASKS"]), int(os.environ["SLURM_PROCID"])
        hosts = replace(hosts, processes=count, process_id=own)
    else:
        address = re.fullmatch(r"[^\s/]+:(\d{1,5})", hosts.coordinator or "")
        require(
            address and 0 < int(address[1]) < 2**16,
            "distributed.coordinator must be the host of process 0 and a free port there, as in "
            "node1:7001, or slurm.",
        )
    if hosts.processes is None or hosts.process_id is None:
        raise InputError("Give distributed.processes, and distributed.process_id from 0 up.")
    require_within("distributed.processes", hosts.processes, at_least=1, at_most=10_000)
    require_within("distributed.process_id", hosts.process_id, at_least=0, below=hosts.processes)
    require_within("distributed.timeout", hosts.timeout, at_least=2, at_most=86_400)
    return hosts


def _why(hosts: Distributed, stage: str | None, exit_code: int | None, log: Path) -> str:
    """Of a child that ended without a word."""
    if exit_code == -getattr(signal, "SIGKILL", 9):
        return f"Process {hosts.process_id} was killed. It may have run out of memory."
    said = log.read_text(errors="replace").strip()
    if stage == _JOINING or (stage == _JOINED and _PEER_TROUBLE.search(said)):
        return _lost(hosts, stage)
    return f"Process {hosts.process_id} crashed, with status {exit_code}.\n{said[-2000:]}"


def _lost(hosts: Distributed, stage: str | None) -> str:
    if stage == _JOINED:
        return "Another process was lost, or stopped with an error of its own. Nothing was written."
    return (
        f"The {hosts.processes} processes did not all join at {hosts.coordinator} within "
        f"distributed.timeout={hosts.timeout} s. Check that each started, with an id of its own, "
        "and that the port is free. Nothing was written."
    )


def _child(job: Job, parent: Connection, log: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with log.open("ab") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        outcome = attempt(partial(_take_part, job, parent))
    except Exception:
        outcome = Outcome(FAILURE, traceback.format_exc())
    parent.send(outcome)
    # After an error, JAX's own exit would wait for the other processes.
    os._exit(0)


def _end_with_parent() -> None:
    parent: Any = multiprocessing.parent_process()
    wait([parent.sentinel])
    os._exit(FAILURE)


def _take_part(job: Job, parent: Connection) -> Outcome:
    import jax

    from fisheries_jax.app.cli.agreement import agree, agree_on_versions

    run, hosts, stage = job.run, job.run.distributed, None
    machine.configure(run.device, run.cpu_devices)
    try:
        parent.send(stage := _JOINING)
        _join(hosts)
        parent.send(stage := _JOINED)
        platform = machine.own_devices(run.device, run.cpu_devices)[0].platform
        agree_on_versions(platform)
        devices = jax.devices(platform)
        result = compute(job, devices, agree)
        agree({"end": True})
        # From here on, no other process can cut the writing short.
        jax.distributed.shutdown()
    except (RuntimeError, ValueError) as error:
        if not _PEER_TROUBLE.search(str(error)):
            raise
        return Outcome(FAILURE, _lost(hosts, stage))
    parent.send(_DONE)
    if hosts.process_id:
        return Outcome(text=f"Process {hosts.process_id} has done its share. Process 0 writes.")
    return save(job, result)


def _join(hosts: Distributed) -> None:
    import jax

    by_slurm = hosts.coordinator == _SLURM
    host = str(hosts.coordinator).rpartition(":")[0]
    # gRPC would send this traffic between the hosts to any web proxy that is set.
    for name in ("grpc_proxy", "https_proxy", "http_proxy"):
        os.environ.pop(name, None)
    # JAX 0.8 lacks this. Its heartbeats notice a lost process all the same.
    newer: dict[str, Any] = {"shutdown_timeout_seconds": hosts.timeout}
    if not newer.keys() <= inspect.signature(jax.distributed.initialize).parameters.keys():
        newer = {}
    jax.distributed.initialize(
        None if by_slurm else hosts.coordinator,
        hosts.processes,
        hosts.process_id,
        cluster_detection_method=_SLURM if by_slurm else "deactivate",
        initialization_timeout=hosts.timeout,
        heartbeat_timeout_seconds=hosts.timeout,
        # JAX would listen on every interface, even for a run that stays on one machine.
        coordinator_bind_address=hosts.coordinator if host in _LOOPBACK else None,
        **newer,
    )
