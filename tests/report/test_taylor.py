import numpy as np
import pandas as pd
import pytest

from tests.report.drawn import drawn_texts, lettering_faults
from wrfwind.report.figures.looks import model_looks
from wrfwind.report.figures.taylor import taylor_diagrams

LOOKS = model_looks(["QNSE-d02", "ERA5"])


def diagram(era5_r, era5_std=0.6, observed=1.2, **options):
    scores = {
        "model": ["QNSE-d02", "ERA5"],
        "observed_std": observed,
        "std": [1.1, era5_std],
        "r": [0.9, era5_r],
    }
    return taylor_diagrams({"": pd.DataFrame(scores)}, LOOKS, **options)


def mark(figure, model):
    (line,) = [line for line in figure.axes[0].lines if line.get_label() == model]
    return line.get_xydata()[0]


def test_a_negative_correlation_lies_left_of_the_origin_at_its_angle():
    figure = diagram(-0.72)
    axes, (x, y) = figure.axes[0], mark(figure, "ERA5")
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(136.05, abs=0.01)  # arccos(-0.72)
    assert np.hypot(x, y) == pytest.approx(0.6)
    assert axes.viewLim.contains(x, y)
    assert axes.get_xlim()[0] == -axes.get_xlim()[1]

    # On the canvas, it lies between the lines that are labelled -0.7 and -0.9.
    boxes = {text.get_text(): box for text, box in drawn_texts(figure)}
    origin = axes.transData.transform((0, 0))
    places = (
        boxes["−0.7"].get_points().mean(0),
        axes.transData.transform((x, y)),
        boxes["−0.9"].get_points().mean(0),
    )
    angles = [np.arctan2(*(place - origin)[::-1]) for place in places]
    assert angles == sorted(angles)


def test_the_distance_from_the_star_is_the_centred_rms_difference():
    hours = np.arange(24) * np.pi / 12
    observed, model = 8 + 1.7 * np.sin(hours), 6 + 0.9 * np.sin(hours + np.arccos(-0.72))
    figure = diagram(np.corrcoef(observed, model)[0, 1], model.std(), observed.std())
    assert np.hypot(*(mark(figure, "ERA5") - (observed.std(), 0))) == pytest.approx((model - observed).std())


def test_positive_correlations_keep_the_quarter_circle():
    assert diagram(0.3).axes[0].get_xlim()[0] == 0


def test_normalised_spreads_are_multiples_of_the_observed():
    assert np.hypot(*mark(diagram(0.5, normalised=True), "ERA5")) == pytest.approx(0.5)


def test_a_constant_record_gets_a_message_and_no_marks():
    figure = diagram(np.nan, observed=0)
    assert "Too few values for a correlation" in [text.get_text() for text, _ in drawn_texts(figure)]


@pytest.mark.parametrize("r", [-1, -0.72, 0.1, 1])
@pytest.mark.parametrize("std", [0.05, 4])
def test_no_label_overlaps(r, std):
    assert lettering_faults(diagram(r, std)) == []


def test_the_check_of_labels_can_fail():
    figure = diagram(0.5)
    figure.text(0.5, 0.5, "one"), figure.text(0.51, 0.5, "two"), figure.text(0.99, 0.1, "off the page")
    assert {("one", "two"), "off the page"} <= set(lettering_faults(figure))
