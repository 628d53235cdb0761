"""From a formula to its decision diagram.

The order of the variables can change the work a thousandfold, and no rule always finds a good one. So two
rules race, and most of the time goes to whichever has been cheaper so far.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from . import builder as limits
from .builder import Builder, TooLargeError
from .diagram import Diagram
from .formula import Formula

_HEAD_START = 20_000  # a small model is finished before the race begins
_FAVOUR = 4


def _identity(node: Formula) -> Hashable:
    return id(node) if node.gate else node.name


class _Plan:
    """The gates to build, inputs first. An "or" used only by another "or" merges into it; "and" too."""

    def __init__(self, tops: Sequence[Formula]) -> None:
        self.whole = Formula("together", sorted(tops, key=lambda top: -top._weight))
        self.uses = Counter(_identity(part) for node in self.whole._walk() for part in node.inputs)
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

    def order(self, rule: Callable[[Formula], Any]) -> list[str]:
        """The variables as a depth-first walk meets them, which keeps those of one gate together."""

        def ranked(node: Formula) -> list[Formula]:
            inputs = self.inputs[id(node)]
            return sorted(inputs, key=rule) if node.gate in ("and", "or", "at least", "xor") else inputs

        return list(dict.fromkeys(node.name for node in self.whole._walk(ranked) if node.gate is None))

    def smallest_first(self, node: Formula) -> Any:
        return node._weight

    def most_shared_first(self, node: Formula) -> Any:
        uses = self.uses[_identity(node)]
        return node.gate is not None or uses > 1, -uses, -node._weight  # but a gate's own variables lead


class _Attempt:
    """The diagram under one order, built a little at a time."""

    def __init__(self, plan: _Plan, order: Sequence[str]) -> None:
        self.plan, self.order, self.builder = plan, order, Builder()
        self.built: dict[Hashable, int] = {name: self.builder.variable(i) for i, name in enumerate(order)}
        self.costs = [0]  # the work done by the end of each gate

    def advance(self, limit: int) -> bool:
        """Work up to a limit, and say whether all is built. A gate cut short resumes from what is known."""
        self.builder.limit = limit
        try:
            for gate in self.plan.gates[len(self.costs) - 1 :]:
                inputs = [self.built[_identity(part)] for part in self.plan.inputs[id(gate)]]
                self.built[id(gate)] = gate._build(self.builder, inputs)
                self.costs.append(self.builder.work)
        except TooLargeError:
            return False
        return True


def _resumes(gate: Formula) -> bool:
    """A large vote, or a gate of a subclass, starts afresh when it is cut short: it cannot take turns."""
    votes = (gate.k or 0) * (len(gate.inputs) - (gate.k or 0))
    return type(gate)._build is Formula._build and votes < _HEAD_START / 2


def _race(first: _Attempt, second: _Attempt) -> _Attempt | None:
    while (left := limits.MOST_NODES - first.builder.work - second.builder.work) > 0:
        shared = min(len(first.costs), len(second.costs)) - 1
        favourite, other = sorted([first, second], key=lambda attempt: attempt.costs[shared])
        runner = other if favourite.builder.work > _FAVOUR * other.builder.work else favourite
        if runner.advance(runner.builder.work + min(runner.builder.work // 4 + _HEAD_START, left)):
            return runner
    return None


def compile_formula(top: Formula | Sequence[Formula], order: Sequence[str] | None = None) -> Diagram:
    """The diagram of a formula, or one shared by several. Variables with one name are one variable."""
    plan = _Plan([top] if isinstance(top, Formula) else top)
    first = _Attempt(plan, order or plan.order(plan.smallest_first))
    winner: _Attempt | None = first
    alone = order or not all(map(_resumes, plan.gates))
    if alone or not first.advance(min(_HEAD_START, limits.MOST_NODES)):
        if alone or (rival := plan.order(plan.most_shared_first)) == first.order:
            winner = first if first.advance(limits.MOST_NODES) else None
        else:
            winner = _race(first, _Attempt(plan, rival))
    if winner is None:
        del first  # or a notebook's last traceback would hold on to all the nodes
        raise TooLargeError
    roots = (
        winner.built[_identity(top)]
        if isinstance(top, Formula)
        else [winner.built[_identity(t)] for t in top]
    )
    return Diagram.of(winner.builder, roots, winner.order)
