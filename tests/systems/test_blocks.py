"""Random block diagrams and networks against enumeration, and systems as lives against closed forms."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import confia_lab as cl

CHANCES = dict(zip("ABCDEF", [0.9, 0.8, 0.65, 0.5, 0.3, 0.99], strict=True))
PARTS = {name: cl.Component(name, p) for name, p in CHANCES.items()}
A, B, C, D, E, F = PARTS.values()


def bridge(a=A, b=B, c=C, d=D, e=E):
    links = [("in", "x", a), ("in", "y", b), ("x", "out", c), ("y", "out", d), ("x", "y", e)]
    return cl.network(links, source="in", sink="out")


def grid(rows, columns, value=0.9):
    edges = enumerate(nx.grid_2d_graph(rows, columns).edges)
    links = [(a, b, cl.Component(f"L{i}", value)) for i, (a, b) in edges]
    return cl.network(links, source=(0, 0), sink=(rows - 1, columns - 1))


# A case is a system and an independent rule that says, from the set of working names, whether it works.
@st.composite
def votes(draw, children):
    cases = draw(st.lists(children, min_size=1, max_size=4, unique_by=lambda case: id(case[0])))
    k, blocks = draw(st.integers(1, len(cases))), [block for block, _ in cases]
    system = cl.series(blocks) if k == len(cases) else cl.parallel(blocks) if k == 1 else cl.k_of_n(k, blocks)
    return system, lambda up: sum(rule(up) for _, rule in cases) >= k


@st.composite
def networks(draw, children):
    size = draw(st.integers(2, 6))
    pairs = [(draw(st.integers(0, end - 1)), end) for end in range(1, size)]
    pairs += draw(st.lists(st.sampled_from(list(itertools.permutations(range(size), 2))), max_size=6))
    pairs = list({frozenset(pair): pair for pair in reversed(pairs)}.values())
    links = [(*pair, draw(st.none() | children | children), draw(st.booleans())) for pair in pairs]
    assume(any(link[2] for link in links))

    def written(two_way):
        return [(a, b, case[0]) if case else (a, b) for a, b, case, both in links if both == two_way]

    def rule(up):
        graph = nx.empty_graph(size, nx.DiGraph)
        for a, b, case, both in links:
            if not case or case[1](up):
                graph.add_edges_from([(a, b), (b, a)][: 1 + both])
        return nx.has_path(graph, 0, size - 1)

    return cl.network(written(True), one_way=written(False), source=0, sink=size - 1), rule


single = st.sampled_from([(part, lambda up, name=name: name in up) for name, part in PARTS.items()])
cases = st.recursive(single, lambda inner: votes(inner) | networks(inner), max_leaves=14) | networks(single)
SUBSETS = [frozenset(names) for size in range(7) for names in itertools.combinations(CHANCES, size)]


def chance(rule, chances=CHANCES):
    return sum(math.prod(p if n in up else 1 - p for n, p in chances.items()) for up in SUBSETS if rule(up))


def minimal(sets):
    least = [tuple(sorted(one)) for one in sets if not any(other < one for other in sets)]
    return sorted(least, key=lambda names: (len(names), names))


@settings(max_examples=150)
@given(cases)
def test_a_random_system_agrees_with_enumeration(case):
    system, rule = case
    exact = chance(rule)
    assert system.reliability() == pytest.approx(exact, abs=1e-14)
    assert system.unreliability() == pytest.approx(1 - exact, abs=1e-14)
    paths = minimal([up for up in SUBSETS if rule(up)])
    cuts = minimal([down for down in SUBSETS if not rule(set(CHANCES) - down)])
    assert (system.path_sets(), system.cut_sets()) == (paths, cuts)
    columns = {name: [name in up for up in SUBSETS] for name in CHANCES}
    assert list(system.works(columns)) == [rule(up) for up in SUBSETS]
    lower = math.prod(1 - math.prod(1 - CHANCES[name] for name in cut) for cut in cuts)
    upper = 1 - math.prod(1 - math.prod(CHANCES[name] for name in path) for path in paths)
    assert system.bounds() == pytest.approx((lower, upper), abs=1e-13)
    assert lower - 1e-13 <= exact <= upper + 1e-13


@given(cases)
def test_other_routes_to_a_random_system_agree(case):
    system, rule = case
    assume(not rule(set()))
    exact = pytest.approx(chance(rule), abs=1e-13)
    assert float(system.polynomial().subs({sympy.Symbol(n): p for n, p in CHANCES.items()})) == exact
    failing = system.polynomial(of="unreliability")
    assert 1 - float(failing.subs({sympy.Symbol(n): 1 - p for n, p in CHANCES.items()})) == exact
    assert float(system.polynomial("p").subs("p", 0.7)) == pytest.approx(
        chance(rule, dict.fromkeys(CHANCES, 0.7))
    )
    assert system.states().query("works").probability.sum() == exact
    assert cl.from_cut_sets(system.cut_sets(), system.components).reliability() == exact
    assert cl.from_path_sets(system.path_sets(), system.components).reliability() == exact
    assert cl.series(system.copies(2)).reliability() == pytest.approx(chance(rule) ** 2)
    estimate = system.simulate(simulations=4000, seed=1, level=0.99999)
    assert estimate.low <= chance(rule) <= estimate.high
    for name, birnbaum in system.importance().birnbaum.items():
        up, down = chance(rule, CHANCES | {name: 1}), chance(rule, CHANCES | {name: 0})
        halves = system.given(working=[name]).reliability(), system.given(failed=name).reliability()
        assert (*halves, birnbaum) == pytest.approx((up, down, up - down), abs=1e-13)


def test_the_bridge_has_its_published_polynomial():
    p = sympy.Symbol("p")
    assert bridge().polynomial("p") == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert list(bridge().importance().index) == list("ABCDE")


@pytest.mark.parametrize(("side", "routes"), [(3, 12), (4, 184), (5, 8512), (6, 1262816)])
def test_a_grid_has_as_many_paths_as_oeis_a007764(side, routes):
    assert grid(side, side).count_path_sets() == routes


def test_bounds_need_no_list_of_sets():
    voters, sets = cl.k_of_n(20, cl.Component("V", 0.25).copies(39)), math.comb(39, 20)
    expected = math.exp(sets * math.log1p(-(0.75**20))), -math.expm1(sets * math.log1p(-(0.25**20)))
    assert voters.bounds() == pytest.approx(expected, rel=1e-10)


def test_k_of_n_counts_the_working_and_keeps_small_digits():
    units = cl.Component("U", cl.Exponential(rate=1)).copies(4)
    assert cl.k_of_n(3, units).unreliability(-math.log1p(-1e-5)) == pytest.approx(5.99992e-10, 1e-6, 0)
    big = cl.k_of_n(180, cl.Component("U", 0.95).copies(200))
    assert big.unreliability() == pytest.approx(stats.binom.cdf(179, 200, 0.95), rel=1e-11)


def test_a_repeated_component_counts_once():
    a, b, c = cl.Component("A", 0.9), cl.Component("B", 0.8), cl.Component("C", 0.7)
    system = cl.parallel(cl.series(a, b, c), cl.series(c, cl.parallel(a, b)))
    assert system.unreliability() == pytest.approx(0.314)
    assert system.cut_sets() == [("C",), ("A", "B")]
    assert system.importance().rrw["C"] == pytest.approx(0.314 / 0.02)
    assert cl.parallel(a, b).importance().rrw["A"] == math.inf


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_system_of_lives_is_a_life(unit):
    system = bridge(*cl.Component("L", cl.Exponential(rate=1 / unit)).copies(5))
    assert isinstance(system, cl.Life)
    assert system.mean() == pytest.approx(49 / 60 * unit, 1e-9, 0)
    assert system.quantile(0.5) == pytest.approx(math.log(2) * unit, 1e-9, 0)  # the bridge is self-dual
    assert system.hazard(5000 * unit) == pytest.approx(2 / unit, rel=1e-9, abs=0)
    assert stats.kstest(system.sample(3000, seed=1), system.unreliability).pvalue > 0.01


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("kept", [slice(None), slice(2), slice(2, 4)])
def test_lives_of_one_law_are_each_given_their_own_parameters(unit, kept):
    pairs = [
        *((cl.Weibull(shape=k, scale=k * unit), stats.weibull_min(k, scale=k * unit)) for k in (0.7, 3)),
        *((cl.Exponential(rate=1 / (k * unit)), stats.expon(scale=k * unit)) for k in (2, 5)),
        *((cl.Normal(mu=k * unit, sigma=unit), stats.norm(k * unit, unit)) for k in (2, 4)),
        *((cl.Lognormal(mu=math.log(unit), sigma=k), stats.lognorm(k, scale=unit)) for k in (1, 2)),
        *((cl.Gamma(shape=k, scale=unit), stats.gamma(k, scale=unit)) for k in (2, 3)),
    ][kept]
    parts = [cl.Component(f"C{i}", life) for i, (life, _) in enumerate(pairs)]
    t = unit * np.array([-1, 0, 1e-6, 0.5, 3, 12, np.inf])
    sound, failed = (np.prod([getattr(law, f)(t) for _, law in pairs], axis=0) for f in ("sf", "cdf"))
    assert cl.series(parts).reliability(t) == pytest.approx(sound, rel=1e-11, abs=0)
    assert cl.parallel(*parts, A).unreliability(t) == pytest.approx(failed * A.unreliability(), 1e-11, 0)


def test_a_law_derived_from_a_standard_one_keeps_its_own_formula():
    class Delayed(cl.Weibull):
        def _cumulative_hazard(self, t):
            return super()._cumulative_hazard(np.maximum(t - self.scale, 0))

    pair = cl.series(cl.Component(f"C{scale}", Delayed(shape=1, scale=scale)) for scale in (1, 2))
    assert pair.reliability(3) == pytest.approx(math.exp(-2.5))


def test_a_series_of_equal_weibulls_gets_the_plan_of_one_weibull():
    system = cl.series(cl.Component("W", cl.Weibull(shape=2, scale=300)).copies(9))
    plans = [
        cl.age_replacement(life, preventive_cost=1, failure_cost=5)
        for life in (system, cl.Weibull(shape=2, scale=100))
    ]
    assert plans[0].interval == pytest.approx(plans[1].interval, rel=1e-8)


def test_a_repairable_system_has_an_availability_and_no_reliability():
    pair = cl.parallel(cl.Component("R", failure_rate=1, repair_time=0.25).copies(2))
    assert pair.unavailability() == pytest.approx(0.04)
    assert pair.availability(0.1) == pytest.approx(1 - (0.2 * -math.expm1(-0.5)) ** 2)
    with pytest.raises(cl.InputError, match="availability"):
        pair.reliability(1)


def test_depth_and_length_meet_no_recursion_limit():
    parts = cl.Component("X", 0.5).copies(3000)
    system, exact = parts[0], 0.5
    for index, part in enumerate(parts[1:]):
        system = (cl.series if index % 2 else cl.parallel)(system, part)
        exact = exact / 2 if index % 2 else (1 + exact) / 2
    assert system.reliability() == pytest.approx(exact)
    assert system.given(working=["X 3000"]).reliability() == 1
    assert len(repr(system)) < 200
    hub = [link for i, x in enumerate(parts[:1000]) for link in [("in", i, x), (i, "out", parts[i + 1000])]]
    assert cl.network(hub, source="in", sink="out").unreliability() / 0.75**1000 == pytest.approx(1)


def test_a_network_too_tangled_to_solve_is_refused_and_can_be_simulated(monkeypatch):
    monkeypatch.setattr("confia_lab.logic.connection.MOST_STATES", 500)
    system = grid(12, 12, 0.99)
    with pytest.raises(cl.InputError, match=r"too tangled.*500 states.*simulate"):
        system.reliability()
    assert system.simulate(simulations=2000, seed=1).low > 0.99


def test_wires_add_no_cases_to_the_search(monkeypatch):
    monkeypatch.setattr("confia_lab.logic.connection.MOST_STATES", 500)
    wires = [(i, j) for i in range(12) for j in range(i)]
    system = cl.network([("in", 0, A), *wires, (11, "out", B)], source="in", sink="out")
    assert system.reliability() == pytest.approx(A.reliability() * B.reliability())


@pytest.mark.parametrize("ends", [("in", "x"), ("x", "in")])
def test_naming_a_link_in_one_way_does_not_bypass_it(ends):
    with pytest.raises(cl.InputError, match="perfect wire"):
        cl.network([("in", "x", A), ("x", "out", B)], one_way=[ends], source="in", sink="out")


@pytest.mark.parametrize("join", [lambda: A & B, lambda: A | B, lambda: A + B])
def test_operators_on_blocks_name_the_calls_to_use(join):
    with pytest.raises(cl.InputError, match=r"cl\.series"):
        join()


def test_a_misspelt_junction_is_noticed():
    with pytest.warns(cl.ModelWarning, match="'Out' is a dead end"):
        cl.network([("in", "out", A), ("in", "Out", B)], source="in", sink="out")


def test_names_stay_text():
    assert "<i>" not in cl.series(cl.Component("<i>", 0.5), A)._repr_html_()
    assert cl.Component("E*2", 0.5).polynomial() == sympy.Symbol("E*2")


LIFE = cl.Exponential(rate=1)
ENDS = {"source": "in", "sink": "out"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cl.Component("A", 1.2), "from 0 to 1"),
        (lambda: cl.Component("A", math.nan), "finite"),
        (lambda: cl.series(A, cl.parallel(B, cl.Component("A", 0.5))), "'A' has two values"),
        (lambda: cl.parallel(A, A), "twice.*copies"),
        (lambda: cl.parallel([cl.series(A, B)] * 2), "twice"),
        (lambda: cl.k_of_n(3, A, B), "k is 3.* is 2"),
        (lambda: cl.k_of_n(0, A, B), "1 or more"),
        (lambda: cl.k_of_n(A, B), "k must be one number"),
        (lambda: cl.series(), "nothing in a series"),
        (lambda: cl.series(0.9, 0.8), 'Component."pump", 0.9'),
        (lambda: cl.series(LIFE, A), 'Component."pump", life'),
        (lambda: cl.series(A, cl.Event("E", 0.1)), "block_diagram"),
        (lambda: cl.series(cl.Component("P", cl.series(x := cl.Component("X", LIFE))), x), "separate unit"),
        (lambda: cl.series(A, cl.Component("L", LIFE)).reliability(), "t=1000"),
        (lambda: cl.series(A, cl.Component("L", LIFE)).mean(), "'A' holds 0.9, not a life"),
        (lambda: cl.network([("in", "x", A)], **ENDS), "sink 'out' is on no link"),
        (lambda: cl.network([("in", "out", A)], source="in", sink="in"), "both 'in'"),
        (lambda: cl.network([("in", "x", A), ("X", "out", B)], **ENDS), "No route"),
        (lambda: cl.network([("out", "in", A)], one_way=True, **ENDS), "No route"),
        (lambda: cl.network([("in", "out", A), ("x", "y", B)], **ENDS), "not joined"),
        (lambda: cl.network([("in", "out", A)], one_way=[("in", "out", A)], **ENDS), "one list"),
        (lambda: cl.network([("in", A, "out")], **ENDS), "not a link"),
        (lambda: cl.network([("in", "in", A)], **ENDS), "to itself"),
        (lambda: cl.network([("in", "out")], **ENDS), "No link holds"),
        (lambda: cl.from_cut_sets([A, B]), "list of lists"),
        (lambda: cl.from_cut_sets([["A"]]), "only a name"),
        (lambda: cl.from_path_sets([["a"]], [A]), "Unknown component 'a'"),
        (lambda: cl.from_path_sets([[A], []]), "nothing in a path set"),
        (lambda: bridge().works({"A": 1}), "nothing of 'B'"),
        (lambda: A.works({"A": 0.9}), "Give 1"),
        (lambda: A.works({"A": "0"}), "Give 1"),
        (lambda: bridge().works(["A"]), "either a state"),
        (lambda: bridge().works(failed=["Z"]), "Unknown component"),
        (lambda: bridge().works(failed={"A": False}), "only their names"),
        (lambda: bridge().given(working=["A"], failed=[A]), "one list"),
        (lambda: cl.series(A.copies(21)).states(), "limited to 20"),
        (lambda: cl.parallel(A.copies(40)).polynomial(), "one symbol"),
        (lambda: cl.k_of_n(20, A.copies(40)).cut_sets(), "max_order"),
        (lambda: A.copies(10**9), "limit"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(call, message):
    with pytest.raises(cl.InputError, match=message):
        call()
