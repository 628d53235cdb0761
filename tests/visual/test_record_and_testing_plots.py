"""The pictures of records, processes and tests show the numbers that the models hold."""

import numpy as np
import pytest
from pytest import approx

import confia_lab as cl

TIMES = [40, 65, 80, 90, 96, 99, 101, 102]
SAMPLES = [[620, 632, 685, 822], cl.LifeData([380, 416], intervals=[(400, 600)]), [216, 146, 332, 400]]


def lines(thing, *curve, **options):
    figure = cl.plot(thing, *curve, **options)
    assert figure.png().startswith(b"\x89PNG")
    return {line.get_label(): line.get_xydata() for ax in figure.axes for line in ax.lines}


def test_a_log_with_awkward_names():
    names = [f"$\\bad{{{index}$" for index in range(40)]
    log = cl.OutageLog(range(40), durations=np.arange(40) / 4, items=names, end=50, unit="hours")
    assert "failure" in lines(log)
    assert "30 of 40 rows" in cl.plot(log).axes[0].get_title("left")
    assert list(lines(log, "count")["failures"][-1]) == [50, 40]
    assert lines(log, "maintainability")["repairs in the log"][-1, 1] == 1
    assert lines(cl.mean_cumulative(log))["mean cumulative function"][-1] == approx([50, 1])


def test_an_empty_log():
    log = cl.OutageLog([], durations=[], end=5, unit="years", fleet=3)
    assert lines(log) == lines(cl.rates_by_period(log)) == {}
    assert not lines(cl.mean_cumulative(log))["mean cumulative function"][:, 1].any()


def test_processes_and_their_fits():
    assert lines(cl.PoissonProcess(rate=2))["expected"][-1] == approx([5, 10])
    assert lines(cl.PowerLawProcess(shape=0.5, scale=1), "intensity", until=4)["expected"][-1] == approx(
        [4, 0.25]
    )
    assert "simulated" in lines(cl.RenewalProcess(cl.Weibull(shape=3, scale=1)), histories=2, seed=1)
    assert lines(cl.choose_process(TIMES, simulations=19, seed=1))["fitted"][-1] == approx([102, 8])
    assert lines(cl.fit_poisson(TIMES), "intensity")["fitted"][:, 1] == approx(8 / 102)


@pytest.mark.parametrize("rate", [1e-9, 3, 5000])
def test_the_bars_of_a_count_are_its_probabilities(rate):
    plan = cl.spares(cl.PoissonProcess(rate=rate), 1, risk=0.05)
    ax = cl.plot(plan).axes[0]
    assert ax.dataLim.y1 == approx(plan.demand.probability(int(rate)))
    assert f"{plan.risk:.2g}" in ax.get_legend().get_texts()[1].get_text()


@pytest.mark.parametrize("law", [cl.Weibull, cl.Exponential])
def test_an_accelerated_test_with_two_stresses(law):
    test = cl.fit_accelerated(law, SAMPLES, kelvin=[348, 348, 378], stress=[3, 5, 3])
    use = {"kelvin": 320, "stress": 2}
    assert len(lines(test, use=use)["378 K, stress 3"]) == 4
    kelvin, median = lines(test, "stress", use=use)["median"][0]
    assert median == approx(test.life_at(kelvin=kelvin, stress=2).quantile(0.5))
    with pytest.raises(cl.InputError, match="give it in kelvin"):
        cl.plot(test, "stress", use={"celsius": 20, "stress": 2})


def test_regressions_demonstrations_and_charts():
    assert lines(cl.fit_life_stress([800, 100], stress=[10, 20]), use={"stress": 5})["use: stress 5"][
        0
    ] == approx([5, 6400])
    assert "stress 40" in lines(
        cl.fit_life_stress([45, 38, 35], fahrenheit=[80, 140, 80], stress=[20, 20, 40])
    )
    curve = lines(cl.demonstration_test(reliability=0.9, mission=1, level=0.9))["22 units, at most 0 failed"]
    assert curve[:, 1] == approx(curve[:, 0] ** 22)
    chart = cl.control_chart(means=[10, 11, 10, 15, 9], ranges=[2, 3, 2, 3, 2], size=5, exclude=4)
    assert lines(chart, "means")["signal"].tolist() == [[4, 15]]


def test_a_life_stress_plot_says_when_it_leaves_levels_out():
    line = cl.fit_life_stress(np.arange(15, 0, -1), celsius=[50, 70, 90] * 5, stress=np.arange(1, 16))
    assert "12 of 15" in cl.plot(line).axes[0].get_title()
