"""A binary heap for one thread. `count[0]` is its size, and the item with the least `keys[item]` is first."""

from sched_gpu.engine.language.team import Pointer, inline


def push(heap: Pointer, count: Pointer, keys: Pointer, item: int) -> None:
    count[0] += 1
    rise(heap, keys, count[0] - 1, item)


def pop(heap: Pointer, count: Pointer, keys: Pointer, index: int) -> int:
    """Take out the item at this index. The hole sinks to a leaf, and the last item rises from there."""
    item = heap[index]
    count[0] -= 1
    size = count[0]
    while 2 * index + 1 < size:
        child = 2 * index + 1
        child += keys[heap[child + 1]] < keys[heap[child]]
        heap[index], index = heap[child], child
    if index < size:
        rise(heap, keys, index, heap[size])
    return item


@inline
def rise(heap: Pointer, keys: Pointer, index: int, item: int) -> None:
    while index and keys[item] < keys[heap[(index - 1) >> 1]]:
        heap[index] = heap[(index - 1) >> 1]
        index = (index - 1) >> 1
    heap[index] = item
