"""The order in which a formula's gates are built, and rules for the order of its variables."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_

from .formula import Formula

Rule = Callable[[list[Formula]], Iterable[Formula]]  # puts a gate's inputs in order
_MOST_RANKED, _MOST_PAIRS = (
    10_000,
    200_000,
)  # the costliest rule is quadratic in nodes and in inputs


def identity(node: Formula) -> Hashable:
    return id(node) if node.gate else node.name


class Plan:
    """The gates to build, inputs first. An "or" used only by another "or" merges into it; "and" too."""

    def __init__(self, tops: Sequence[Formula]) -> None:
        self.whole = Formula("together", sorted(tops, key=lambda top: -top._weight))
        self.uses = Counter(identity(part) for node in self.whole._walk() for part in node.inputs)
        self.inputs: dict[int, list[Formula]] = {}
        self.gates = sorted(
            (n for n in self.whole._walk(self._merged)[:-1] if n.gate), key=lambda n: n._weight
        )

    def _merged(self, node: Formula) -> list[Formula]:
        inputs, todo = [], list(reversed(node.inputs))
        while todo:
            part = todo.pop()
            if part.gate == node.gate and node.gate in ("and", "or") and self.uses[id(part)] == 1:
                todo += reversed(part.inputs)
            else:
                inputs.append(part)
        self.inputs[id(node)] = inputs
        return inputs

    def order(self, rule: Rule) -> list[str]:
        """The variables as a depth-first walk meets them, which keeps those of one gate together."""

        def ranked(node: Formula) -> Iterable[Formula]:
            inputs = self.inputs[id(node)]
            return rule(inputs) if node.gate in ("and", "or", "at least", "xor") else inputs

        return list(dict.fromkeys(node.name for node in self.whole._walk(ranked) if node.gate is None))

    def smallest_first(self, inputs: list[Formula]) -> list[Formula]:
        return sorted(inputs, key=lambda node: node._weight)

    def most_shared_first(self, inputs: list[Formula]) -> list[Formula]:
        def rank(node: Formula) -> tuple[bool, int, float]:
            uses = self.uses[identity(node)]
            return node.gate is not None or uses > 1, -uses, -node._weight  # but a gate's own variables lead

        return sorted(inputs, key=rank)

    def fewest_new_first(self) -> Rule:
        """Always the input with the fewest variables yet to be met, which finishes what has been begun."""
        if len(self.uses) > _MOST_RANKED or sum(len(row) ** 2 for row in self.inputs.values()) > _MOST_PAIRS:
            return self.smallest_first
        below: dict[Hashable, int] = {}  # each node's variables, as the bits of a number
        for node in self.whole._walk(lambda node: self.inputs[id(node)]):
            parts = (below[identity(part)] for part in self.inputs[id(node)])
            below.setdefault(identity(node), reduce(or_, parts, 0) if node.gate else 1 << len(below))
        unmet = below[id(self.whole)]

        def rank(node: Formula) -> tuple[int, int, int]:
            own = below[identity(node)]
            return (own & unmet).bit_count(), -self.uses[identity(node)], -own.bit_count()

        def rule(inputs: list[Formula]) -> Iterator[Formula]:
            nonlocal unmet
            rest = list(inputs)
            while rest:
                yield (node := rest.pop(min(range(len(rest)), key=lambda i: rank(rest[i]))))
                unmet &= ~below[identity(node)]

        return rule
