import io

import numpy as np
import pytest
from PIL import Image

import confia_lab as cl


def line(ax, slope=1.0):
    ax.plot([0, 1], [0, slope], label="line")
    ax.set(xlim=(0, 1), ylim=(0, 5), xlabel="x")
    ax.legend(loc="upper left")
    return f"slope {slope:g}"


def test_controls_take_their_kind_from_their_form_and_start_at_the_defaults():
    seen = {}

    def draw(ax, n=3, x=2.0, rate=0.01, law=cl.Gamma, age=300, shown=True, free=None):
        seen.update(n=n, x=x, rate=rate, law=law, age=age, shown=shown)

    explorer = cl.explore(
        draw,
        n=(1, 9),
        x=(1, 9),
        rate=cl.slider(1e-4, 1, log=True),
        law=[cl.Weibull, cl.Gamma],
        age={"new": 0, "used": 300},
        shown=cl.checkbox(label="Show"),
        alt="Nothing",
    )
    assert seen == {"n": 3, "x": 2.0, "rate": 0.01, "law": cl.Gamma, "age": 300, "shown": True}
    kinds = [type(widget).__name__ for widget in explorer._inputs.values()]
    assert kinds == ["IntSlider", "FloatSlider", "FloatLogSlider", "Dropdown", "Dropdown", "Checkbox"]
    explorer._inputs["age"].value = "new"  # as the browser does
    assert seen["age"] == 0


def autoscaled(ax, x=1.0):
    ax.plot([0, 1], [0, x])


def retitled(ax, x=1.0):
    ax.set(title=f"{x}", ylabel="y" * int(x))


def resorted(ax, x=1.0):
    ax.barh(["a", "b"] if x < 2 else ["b", "a"], [1, 2])


def rescaled(ax, x=1.0):
    ax.set(ylim=(1, 10), yscale="log" if x > 2 else "linear")


def twinned(ax, x=1.0):
    ax.twinx().plot([0, x])


def bare(ax, x=1.0):
    ax.plot([0, 1, 2], [0, x, 1])
    ax.set(xticks=[], yticks=[])


@pytest.mark.parametrize("draw", [autoscaled, retitled, resorted, rescaled, twinned, bare])
def test_a_picture_is_what_plain_matplotlib_draws_whatever_came_before(draw):
    explorer = cl.explore(draw, x=(1.0, 4.0), alt="A test")
    for x in (3, 1, 3):
        explorer.set(x=x)
        fig, ax = cl.figure(alt="A test")
        draw(ax, float(x))
        plain = np.asarray(Image.open(io.BytesIO(fig.png())), dtype=int)
        assert np.mean(abs(explorer._pixels[..., :3] - plain) > 40) < 5e-5


def test_the_background_is_drawn_once_while_the_axes_stay():
    explorer = cl.explore(line, slope=(0, 5), alt="A line")
    for slope in (2, 3, 4):
        explorer.set(slope=slope)
    assert len(explorer._frames._kept) == 1


def test_two_explorers_do_not_disturb_each_other():
    first, second = (cl.explore(line, slope=(0, 5), alt="A line") for _ in range(2))
    before = first.png()
    second.set(slope=4)
    assert (first.png(), first.result, second.result) == (before, "slope 1", "slope 4")
    assert second.png() != before
    first.set(slope=1)
    assert first.png() == before


def test_errors_and_warnings_show_in_place_and_clear():
    def draw(ax, shape=1):
        cl.plot(cl.Weibull(shape=shape, scale=1), ax=ax)
        return f"<b>{np.float64(1) / (shape - 2)}</b>"

    explorer = cl.explore(draw, shape=(0, 2), alt="A curve")
    assert "&lt;b&gt;-1.0" in explorer._line.value
    explorer.set(shape=0)
    assert explorer.error.startswith("InputError (line 2 of draw): shape must be above 0")
    assert "shape must be above 0" in explorer._line.value
    assert explorer.result == ""
    explorer.set(shape=2)
    assert explorer.error == ""
    assert "divide by zero" in explorer._line.value


def test_it_shows_as_widget_picture_and_text_in_one_bundle(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, **options: shown.append(bundle))
    cl.explore(line, slope=(0, 5), alt="A line")._ipython_display_()
    (bundle,) = shown
    assert set(bundle) == {"text/plain", "image/png", "application/vnd.jupyter.widget-view+json"}
    assert bundle["text/plain"] == "Explorer: A line\nslope 1"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs a control"),
        ({"slop": (0, 5)}, "do not match"),
        ({"slope": 3}, "not a control"),
        ({"slope": (5, 0)}, "lower end first"),
        ({"slope": (2, 5)}, "slope is 1. Give a number from 2 to 5"),
        ({"slope": []}, "at least one"),
        ({"slope": (0, 5), "alt": ""}, "alt is"),
        ({"slope": (0, 5), "panels": 100}, "above the limit"),
        ({"slope": (0, 5), "size": (700, 400)}, "in inches"),
    ],
)
def test_bad_requests_are_named(options, message):
    with pytest.raises(cl.InputError, match=message):
        cl.explore(line, **{"alt": "A line", **options})


@pytest.mark.parametrize(
    ("control", "default"),
    [
        (cl.slider(200, 20_000, log=True), 5000),
        (cl.slider(2e-5, 0.02, step=0.05, log=True), 0.001),
        (cl.slider(1, 50, log=True), 2.625),
        (cl.slider(1, 50, log=True), 1.01),
        (cl.slider(0.5, 5.0), 2.427),
        (cl.slider(0.0, 1000.0, step=50), 720.0),
        (cl.slider(0.25, 5.0, step=0.5), 1.25),
        (cl.slider(0, 100, step=10), 25),
    ],
)
def test_a_slider_has_a_stop_at_its_default_and_reads_it_in_full(control, default):
    widget = control.widget(default)
    stops = ((np.log10(default) if control.log else default) - widget.min) / widget.step
    assert stops == pytest.approx(round(stops))
    assert float(format(widget.value, widget.readout_format)) == default


def test_a_choice_among_numpys_numbers_starts_at_the_default():
    explorer = cl.explore(lambda ax, k=1.0: None, k=list(np.array([0.5, 1.0])), alt="Empty axes")
    assert explorer.values == {"k": 1.0}


def test_a_control_called_size_is_not_taken_for_the_size_of_the_figure():
    with pytest.raises(cl.InputError, match="another name"):
        cl.explore(lambda ax, k=1, size=10: None, k=(1, 3), size=(5, 20), alt="Empty axes")
