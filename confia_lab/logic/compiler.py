"""From a formula to its decision diagram."""

from collections.abc import Sequence
from typing import Any

from .builder import Builder
from .diagram import Diagram
from .formula import Formula


def compile_formula(top: Formula) -> Diagram:
    """The diagram of a formula. Variables that share a name are one variable."""

    def light_first(node: Any) -> Sequence[Any]:
        standard = node.gate in ("and", "or", "at least", "xor")
        return sorted(node.inputs, key=lambda part: part._weight) if standard else node.inputs

    names = dict.fromkeys(node.name for node in top._walk(light_first) if node.gate is None)
    levels = {name: level for level, name in enumerate(names)}
    builder = Builder()
    root = top._fold(
        lambda node, inputs: (
            node._build(builder, inputs) if node.gate else builder.variable(levels[node.name])
        )
    )
    return Diagram.of(builder, root, list(levels))
