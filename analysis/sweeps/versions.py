"""The versions that a sweep's machines must share, and how a cluster is held to them.

A worker with another Dask dies on its first task, and so cannot be asked by one. What goes to the
cluster is defined inside functions, so that it travels whole and needs no uavmarket to arrive.
"""

import asyncio
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any, TypeVar

from ...market.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")
_ENGINE = ("uavmarket", "numpy", "scipy")
_TRANSPORT = ("python", "dask", "distributed")


@cache
def engine_versions() -> dict[str, str]:
    """The libraries on whose versions a run's numbers may depend."""
    return {name: metadata.version(name) for name in _ENGINE}


def check_cluster(client: "Client") -> None:
    found: Any = client.get_versions(packages=_ENGINE)
    _compare("the scheduler", found["scheduler"], _TRANSPORT)
    for address, versions in found["workers"].items():
        _compare(f"the worker at {address}", versions, _TRANSPORT + _ENGINE)


def check_scheduler_at(address: str, seconds: float) -> None:
    """Ask without a client, which may fail to connect to another Dask."""
    import dask.config
    from distributed import Security, rpc

    if dask.config.get("distributed.client.security-loader", None):
        return  # only a client can get those credentials

    async def ask() -> Any:
        arguments = Security().get_connection_args("client")
        async with asyncio.timeout(seconds), rpc(address, connection_args=arguments) as scheduler:
            return await scheduler.versions()

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has a loop running already
        _compare("the scheduler", thread.submit(asyncio.run, ask()).result(), _TRANSPORT)


def record_newcomers(client: "Client") -> None:
    """Have the scheduler note each worker's versions as it joins, until this client leaves."""
    from distributed import SchedulerPlugin

    ours, topic = client.id, _topic(client)

    class Recorder(SchedulerPlugin):
        def add_worker(self, scheduler: Any, worker: str) -> None:
            scheduler.log_event(topic, [worker, scheduler.workers[worker].versions])

        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == ours:
                scheduler.remove_plugin(topic)

    client.register_plugin(Recorder(), name=topic)


def check_newcomers(client: "Client") -> None:
    events: Any = client.get_events(_topic(client))
    for _, (address, versions) in events:
        _compare(f"the worker at {address}", versions, _TRANSPORT)


def checking_first(function: Callable[[bytes], T]) -> Callable[[bytes], T]:
    """The function, for a worker that may have joined since `check_cluster`."""
    wanted, packed = engine_versions(), pickle.dumps(function)

    def run(job: bytes) -> T:
        for name, ours in wanted.items():
            try:
                theirs = metadata.version(name)
            except metadata.PackageNotFoundError:
                raise RuntimeError(f"a worker has no {name}") from None
            if theirs != ours:
                raise RuntimeError(f"a worker has {name} {theirs}, not {ours}")
        return pickle.loads(packed)(job)

    return run


def _topic(client: "Client") -> str:
    return f"uavmarket-{client.id}"


def _compare(who: str, versions: Mapping[str, Any], names: tuple[str, ...]) -> None:
    from distributed.versions import get_versions

    here, there = (_by_name(each) for each in (get_versions(_ENGINE), versions))
    if differences := [
        f"{name} {there[name]}, not {here[name]}" if there.get(name) else f"no {name}"
        for name in names
        if there.get(name) != here[name]
    ]:
        raise InputError(f"{who} has {'; '.join(differences)}")


def _by_name(versions: Mapping[str, Any]) -> dict[str, str | None]:
    """Of Python's version, only the first two numbers matter."""
    packages = dict(versions.get("packages", {}))
    return packages | {"python": ".".join(packages.get("python", "").split(".")[:2])}
