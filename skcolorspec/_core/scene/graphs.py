"""Dask's task graphs: results that stand in for values, and reading an array anew."""

import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from dask._task_spec import DataNode, Task, TaskRef, convert_legacy_graph
from dask.core import flatten

Graph = dict[Hashable, Any]

# Results under this name are small, and are shared between passes rather than computed again.
_SHARED = "skcolorspec_facts"


@dataclass(frozen=True)
class Deferred:
    """A value that a task will compute."""

    key: Hashable


def new_name(purpose: str) -> str:
    return f"skcolorspec_{purpose}-{uuid.uuid4().hex}"


def add_task(
    graph: Graph, key: Hashable, function: Callable[..., Any], *arguments: Any
) -> Deferred:
    given = [TaskRef(a.key) if isinstance(a, Deferred) else DataNode(None, a) for a in arguments]
    graph[key] = Task(key, function, *given)
    return Deferred(key)


def add_shared(graph: Graph, function: Callable[..., Any], *arguments: Any) -> Deferred:
    return add_task(graph, f"{_SHARED}-{uuid.uuid4().hex}", function, *arguments)


def _once_ready(value: Any, *_: Any) -> Any:
    return value


def _tasks_behind(source: Graph, keys: list[Hashable]) -> set[Hashable]:
    """Find what computes `keys`, short of data that exist already and of shared results."""
    found, waiting = set(), list(keys)
    while waiting:
        key = waiting.pop()
        shared = isinstance(key, str) and key.startswith(_SHARED)
        node = source.get(key)
        if key not in found and not shared and callable(node) and not isinstance(node, DataNode):
            found.add(key)
            waiting.extend(node.dependencies)
    return found


def read(graph: Graph, array: Any, after: list[Deferred]) -> list[Deferred]:
    """Add the tasks of an array, and return its blocks, which are not computed until `after` is.

    Each pass gets a copy of the tasks. If passes shared them, the scheduler would hold every block
    in memory from one to the next. Dask's own `bind` misses sources that come from `delayed`.
    """
    given = dict(array.__dask_graph__())
    graph.update(given)  # as it is, since its futures keep a cluster's data alive
    source = convert_legacy_graph(given)
    keys = list(flatten(array.__dask_keys__()))
    name = new_name("read")
    renamed = {key: (name, k) for k, key in enumerate(sorted(_tasks_behind(source, keys), key=str))}
    gates = [TaskRef(deferred.key) for deferred in after]
    for key, new_key in renamed.items():
        node = source[key]
        inputs = {old: renamed[old] for old in node.dependencies if old in renamed}
        copy = node.substitute(inputs, key=new_key)
        graph[new_key] = copy if inputs else Task(new_key, _once_ready, copy, *gates)
    return [Deferred(renamed.get(key, key)) for key in keys]
