"""Build Dask's task graphs: add a task, and read an array anew."""

import uuid
from collections.abc import Callable, Hashable
from typing import Any

import dask.core
from dask.task_spec import DataNode, GraphNode, Task, TaskRef

Graph = dict[Hashable, Any]

# Results under this name are small, and are shared between passes rather than computed again.
_SHARED = "skcolorspec_estimate"


def new_name(purpose: str) -> str:
    return f"skcolorspec_{purpose}-{uuid.uuid4().hex}"


def add_task(graph: Graph, key: Hashable, function: Callable[..., Any], *arguments: Any) -> TaskRef:
    given = [a if isinstance(a, TaskRef) else DataNode(None, a) for a in arguments]
    graph[key] = Task(key, function, *given)
    return TaskRef(key)


def add_shared(graph: Graph, function: Callable[..., Any], *arguments: Any) -> TaskRef:
    return add_task(graph, f"{_SHARED}-{uuid.uuid4().hex}", function, *arguments)


def _once_ready(value: Any, *_: Any) -> Any:
    return value


def _run_tuple_task(task: Any, keys: list[Hashable], *values: Any) -> Any:
    return dask.core.get({_SHARED: task}, _SHARED, dict(zip(keys, values, strict=True)))


def _as_node(source: Graph, key: Hashable) -> Any:
    """Return what computes `key`, or None if it is data that exist already."""
    node = source.get(key)
    if isinstance(node, DataNode | TaskRef) or node is None:
        return None
    if isinstance(node, GraphNode):
        return node
    inputs = list(dask.core.get_dependencies(source, key))
    if not inputs and not dask.core.istask(node):
        return None
    given = DataNode(None, node), DataNode(None, inputs)
    return Task(key, _run_tuple_task, *given, *map(TaskRef, inputs))


def _tasks_behind(source: Graph, keys: list[Hashable]) -> Graph:
    """Find what computes `keys`, short of data that exist already and of shared results."""
    found, waiting = {}, list(keys)
    while waiting:
        key = waiting.pop()
        shared = isinstance(key, str) and key.startswith(_SHARED)
        node = None if shared or key in found else _as_node(source, key)
        if node is not None:
            found[key] = node
            waiting.extend(node.dependencies)
    return found


def read(graph: Graph, array: Any, after: list[TaskRef]) -> list[TaskRef]:
    """Add the tasks of an array, and return its blocks, which are not computed until `after` is.

    Each pass gets a copy of the tasks. If passes shared them, the scheduler would hold every block
    in memory from one to the next. Dask's own `bind` misses sources that come from `delayed`.
    """
    source = dict(array.__dask_graph__())
    graph.update(source)  # as it is, since its futures keep a cluster's data alive
    keys, name = list(dask.core.flatten(array.__dask_keys__())), new_name("read")
    tasks = _tasks_behind(source, keys)
    renamed = {key: (name, k) for k, key in enumerate(sorted(tasks, key=str))}
    for key, new_key in renamed.items():
        inputs = {old: renamed[old] for old in tasks[key].dependencies if old in renamed}
        copy = tasks[key].substitute(inputs, key=new_key)
        graph[new_key] = copy if inputs else Task(new_key, _once_ready, copy, *after)
    return [TaskRef(renamed.get(key, key)) for key in keys]
