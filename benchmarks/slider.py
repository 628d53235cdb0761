"""One move of a slider: cl.explore against ipywidgets' interact with pyplot, in one real kernel.

Each time runs from the slider's new value to the new picture having been sent to the browser.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

CODE = """
import itertools
import ipywidgets, matplotlib.pyplot as plt, numpy as np
import confia_lab as cl
from confia_lab.visual.style import DPI, WIDTH
from timing import race

t = np.linspace(0, 1000, 300)

def wear_out(ax, shape=2.0):
    ax.plot(t, cl.Weibull(shape=shape, scale=500).hazard(t), label="pump")
    ax.axhline(0.002, linestyle="--", label="no ageing")
    ax.set(xlabel="age (h)", ylabel="hazard (1/h)", ylim=(0, 0.02))
    ax.legend(loc="upper left")

def with_pyplot(shape=2.0):
    _, ax = plt.subplots(figsize=(WIDTH, 3.4), dpi=DPI, layout="constrained")
    ax.grid(True)
    wear_out(ax, shape)
    plt.show()

def mover(slider):
    values = itertools.cycle(np.linspace(1.1, 4.9, 41))
    return lambda: setattr(slider, "value", next(values))

ours = cl.explore(wear_out, shape=(0.5, 5.0), alt="Weibull hazard")._inputs["shape"]
theirs = ipywidgets.interact(with_pyplot, shape=(0.5, 5.0)).widget.children[0]
race("A slider's move", mover(ours), {"interact": mover(theirs)}, target=5, rounds=31)
"""

if __name__ == "__main__":
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CODE)])
    NotebookClient(notebook).execute(cwd=str(Path(__file__).parent))
    outputs = notebook.cells[0].outputs
    print("".join(output.get("text", "") for output in outputs), end="")
    sys.exit(outputs[-1].data["text/plain"] != "True")
