"""A Boolean formula as the user wrote it: gates over named variables, nested to any depth."""

from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from typing import Any, Self, TypeVar

import numpy as np

from .builder import Builder
from .diagram import Diagram

Value = TypeVar("Value")


class Formula:
    """An immutable gate over ``inputs``, or a variable, whose ``gate`` is None.

    The gates are "and", "or", "at least" (``k``), "not" and "xor". With no inputs, "and" is true and "or"
    is false. A subclass may add a monotone gate of its own by overriding ``_build``.
    """

    gate: str | None
    inputs: tuple[Any, ...]
    k: int | None
    name: str | None
    _weight: float  # the number of variables, counting each appearance
    _bulk: float  # the same for variables and gates together

    def __init__(
        self,
        gate: str | None,
        inputs: Iterable["Formula"] = (),
        *,
        k: int | None = None,
        name: str | None = None,
    ) -> None:
        inputs = tuple(inputs)
        weight, bulk = sum(part._weight for part in inputs) or 1.0, 1.0 + sum(part._bulk for part in inputs)
        vars(self).update(gate=gate, inputs=inputs, k=k, name=name, _weight=weight, _bulk=bulk)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A model never changes, so {name} cannot be set. Build a new one.")

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _walk(self, inputs_of: Callable[[Any], Iterable[Any]] = lambda node: node.inputs) -> list[Any]:
        """Every distinct node once, each after its inputs, ending with this one."""
        order, seen, path = [], {id(self)}, [(self, iter(inputs_of(self)))]
        while path:
            for part in path[-1][1]:
                if id(part) not in seen:
                    seen.add(id(part))
                    path.append((part, iter(inputs_of(part))))
                    break
            else:
                order.append(path.pop()[0])
        return order

    def _fold(self, step: Callable[[Any, list[Value]], Value]) -> Value:
        """Work from the variables up: ``step(node, the values of its inputs)`` gives each node's value."""
        values: dict[int, Value] = {}
        for node in self._walk():
            values[id(node)] = step(node, [values[id(part)] for part in node.inputs])
        return values[id(self)]

    def _build(self, builder: Builder, inputs: list[int]) -> int:
        """This gate's diagram, from the diagrams of its inputs."""
        if self.gate == "not":
            return builder.negation(inputs[0])
        if self.k is not None:
            return builder.at_least(self.k, inputs)
        return {"and": builder.all_of, "or": builder.any_of, "xor": builder.odd_of}[str(self.gate)](inputs)

    @cached_property
    def _own_diagram(self) -> Diagram:
        builder, levels = Builder(), range(len(self.inputs))
        root = self._build(builder, [builder.variable(level) for level in levels])
        return Diagram.of(builder, root, [str(level) for level in levels])

    def _combine(self, inputs: list[Any], ends: Any) -> Any:
        """This gate on arrays of truth values. ``ends`` holds a row of false and a row of true.

        "And" is the least and "or" the greatest, so a monotone gate also turns lives into a life.
        """
        match self.gate:
            case "and":
                return reduce(np.minimum, inputs, ends[1])
            case "or":
                return reduce(np.maximum, inputs, ends[0])
            case "at least":
                return np.sort(inputs, axis=0)[-(self.k or 0)].copy()
            case "not":
                return ~inputs[0]
            case "xor":
                return reduce(np.logical_xor, inputs)
        diagram, rows, result = self._own_diagram, np.array(inputs), ends[0].copy()

        def solve(rows: Any, ends: Any) -> Any:
            return diagram.fold(ends, lambda level, low, high: np.maximum(low, np.minimum(rows[level], high)))

        for cases in diagram.chunks(len(result)):
            result[cases] = solve(rows[:, cases], ends[:, cases])[diagram.root]
        return result
