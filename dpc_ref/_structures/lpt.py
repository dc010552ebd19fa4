"""Load balancing (section 4.5): Graham's greedy rule, longest processing time first.

Time: O(m log m + m log t) for m tasks and t threads. The paper counts O(m t); here the tasks are
sorted first, and a sorted list finds the least loaded thread.
"""

from collections.abc import Callable, Iterable
from typing import TypeVar

from sortedcontainers import SortedList

Task = TypeVar("Task")
Result = TypeVar("Result")

THREADS = 4  # Any number gives the same results.


def lpt(tasks: Iterable[Task], cost: Callable[[Task], float], threads: int) -> list[list[Task]]:
    """Hand out the tasks, costliest first, each to the thread that has the least to do so far."""
    shares: list[list[Task]] = [[] for _ in range(threads)]
    loads = SortedList((0.0, thread) for thread in range(threads))
    for task in sorted(tasks, key=cost, reverse=True):
        load, thread = loads.pop(0)
        shares[thread].append(task)
        loads.add((load + cost(task), thread))
    return shares


def run_balanced(
    work: Callable[[Task], Result], tasks: Iterable[Task], cost: Callable[[Task], float]
) -> dict[Task, Result]:
    """Do each thread's share of the work. The threads take turns: only dpc_fast is parallel."""
    return {task: work(task) for share in lpt(tasks, cost, THREADS) for task in share}
