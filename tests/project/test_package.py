"""The package's shape: its floors, its public names, and what importing it does."""

import ast
import inspect
import subprocess
import sys
import tomllib
from functools import cached_property
from importlib.util import resolve_name
from pathlib import Path

import pytest
import yaml

import confia_lab as cl

ROOT = Path(__file__).parents[2]
MODULES = sorted(
    path
    for path in (ROOT / "confia_lab").rglob("*.py")
    if path.parent != ROOT / "confia_lab" or path.stem[0] != "_"
)
FLOORS = [
    {"errors", "checks", "tables", "numerics"},
    {"life", "data", "logic"},
    {"fitting", "systems"},
    {"repairable", "maintenance", "bayes", "strength"},
    {"visual"},
    {"course"},
]
FLOOR = {part: number for number, parts in enumerate(FLOORS) for part in parts}


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


def test_a_module_imports_only_from_its_folder_and_the_floors_below():
    assert MODULES
    for path in MODULES:
        home = path.relative_to(ROOT).with_suffix("").parts[1]
        for name in imports(path):
            library, _, rest = name.partition(".")
            if library == "confia_lab":
                part = rest.partition(".")[0]
                assert part == home or FLOOR[part] < max(FLOOR[home], 1), f"{path} imports {name}"
            assert home == "visual" or library not in ("matplotlib", "ipywidgets"), f"{path} imports {name}"


def public_things(name):
    thing = getattr(cl, name)
    return [getattr(thing, n) for n in thing.__all__] if inspect.ismodule(thing) else [thing]


def members_of(thing):
    """The methods and properties that the package gives a class."""
    ours = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("confia_lab")]
    members = {n: getattr(thing, n) for base in ours for n in vars(base) if n[0] != "_"}
    return {
        name: member
        for name, member in members.items()
        if inspect.isfunction(member) or isinstance(member, property | cached_property)
    }


@pytest.mark.parametrize("name", cl.__all__)
def test_a_public_name_is_documented_and_is_no_modules_name(name):
    assert name not in FLOOR
    for thing in public_things(name):
        assert ">>>" in thing.__doc__  # its own, and not its parent's
        for attribute, member in members_of(thing).items():
            assert (text := inspect.getdoc(member)), f"{attribute} has no docstring"
            if inspect.isfunction(member):
                assert ">>>" in text or f".{attribute}(" in thing.__doc__, f"{attribute} has no example"


@pytest.mark.parametrize("name", cl.__all__)
def test_the_common_arguments_are_spelt_alike(name):
    defaults = {"seed": [None], "level": [0.95], "unit": ["", None, inspect.Parameter.empty]}
    synonyms = {"rng", "random_state", "alpha", "confidence", "runs", "trials", "replications", "horizon"}
    for thing in public_things(name):
        for function in filter(inspect.isfunction, [thing, *members_of(thing).values()]):
            given = inspect.signature(function).parameters
            assert not synonyms & set(given), function
            assert "seed" in given or "simulations" not in given, function
            for argument in {*defaults, "simulations", "until"} & set(given):
                assert given[argument].kind is inspect.Parameter.KEYWORD_ONLY, (function, argument)
                assert argument not in defaults or given[argument].default in defaults[argument], function


def test_importing_loads_nothing_heavy_and_use_changes_no_global_setting():
    code = """
import sys
import confia_lab as cl
assert not {"numpy", "scipy", "pandas", "matplotlib", "ipywidgets"} & set(sys.modules)
import matplotlib, numpy, pandas
def settings():
    options = [pandas.get_option(f"display.{name}") for name in ("precision", "width", "max_columns")]
    return repr([list(dict.items(matplotlib.rcParams)), numpy.geterr(), numpy.get_printoptions(), options])
before = settings()
for name in cl.__all__:
    getattr(cl, name)
cl.plot(cl.fit(cl.Weibull, [1, 2, 4])).png()
assert settings() == before
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


def test_conda_and_pip_get_the_same_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    expected = ["python" + project["requires-python"], "pip", *project["dependencies"]]
    assert sorted(conda + pip["pip"]) == sorted(expected + project["optional-dependencies"]["test"])
