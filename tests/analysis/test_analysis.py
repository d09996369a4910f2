import numpy as np
import pytest
from scipy import optimize

from tests import twins


@pytest.fixture
def analyze(cli):
    return lambda flags: cli(f"analyze --json {flags}").json


def test_the_reference_point(analyze):
    found = analyze("--kavg 10")
    rest, point = found["fixed_points"]
    assert (rest["rho"], rest["stable"], point["stable"]) == (0, False, False)
    assert (point["rho"], point["slope"]) == pytest.approx((0.648211348847, -1.301002347137), abs=1e-12)
    assert (found["period"], found["lyapunov"]) == pytest.approx((2, -0.7569), abs=1e-4)
    assert found["takeoff"]["values"] == pytest.approx([np.log(2)], abs=1e-10)
    assert analyze("--kavg 10 --alpha 0.869")["fixed_points"][1]["stable"]


@pytest.mark.slow
def test_the_reference_cascade(analyze):
    found = analyze("--kavg 1:100")
    expected = [6.7575665, 13.3073267, 16.1602602, 16.9076738, 17.0755730, 17.1119055]
    assert found["doublings"] == pytest.approx(expected, abs=1e-6)
    assert found["feigenbaum_ratios"] == pytest.approx([2.296, 3.817, 4.452, 4.621], abs=1e-3)
    later = analyze("--kavg 15:17")
    assert (later["periods"], later["doublings"]) == ([8, 16], pytest.approx(expected[2:4], abs=1e-6))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "expected", "tolerance"),
    [
        ("--kavg 10 --alpha 0:1", 0.869186423, 1e-8),
        ("--kavg 50 --alpha 0:1", 0.674421021, 1e-8),
        ("--kavg 100 --alpha 0.664:1", 0.666991941, 1e-8),
        ("--kavg 1:100 --alpha 0.68", 41.9919865, 1e-6),
        ("--kavg 1:100 --alpha 0.92", 8.4189591, 1e-6),
        ("--kavg 1:100 --set network.rewiring=redraw", 7.87948, 1e-5),
    ],
)
def test_reference_first_doublings(analyze, flags, expected, tolerance):
    assert analyze(flags)["doublings"][0] == pytest.approx(expected, abs=tolerance)


@pytest.mark.slow
def test_the_logistic_cascade_along_r(analyze):
    found = analyze("--engine dense --set response.kind=logistic --set sweep.r=0.5:4 --doublings 8")
    assert found["doublings"][:4] == pytest.approx([3, 1 + 6**0.5, 3.5440903596, 3.5644072661], abs=1e-8)
    assert found["feigenbaum_ratios"][-1] == pytest.approx(4.6692, abs=1e-3)
    assert found["takeoff"]["values"] == pytest.approx([1])


@pytest.mark.slow
def test_conformists_undo_the_cascade(analyze):
    found = analyze("--kavg 30 --set sweep.conformists=0:1")
    assert found["periods"] == [64, 32, 16, 8, 4, 2]
    assert found["feigenbaum_ratios"][0] == pytest.approx(4.669, abs=0.1)


@pytest.mark.slow
def test_curves_over_the_plane(analyze):
    first, second, third = (
        dict(map(tuple, c)) for c in analyze("--kavg 5,10,50,100 --alpha 0.664:1")["curves"]
    )
    assert [first[k] for k in (10, 50, 100)] == pytest.approx(
        [0.869186423, 0.674421021, 0.666991941], abs=1e-8
    )
    assert 2 / 3 < first[50] < second[50] < third[50]
    assert [min(curve) for curve in (first, second)] == pytest.approx([6.7575665, 13.3073267], abs=1e-6)


def test_all_three_fixed_points_and_the_take_off_of_the_classical_model(analyze):
    def g(kavg, rho):
        return twins.g_and_h(lambda phi: phi >= 0.18, *twins.poisson_degrees(kavg), rho)[0]

    found = analyze("--kavg 8 --set response.kind=thresholds --set response.on=0.18")
    assert [point["stable"] for point in found["fixed_points"]] == [True, False, True]
    assert found["fixed_points"][1]["rho"] == pytest.approx(optimize.brentq(lambda x: g(8, x) - x, 1e-3, 0.5))
    (threshold,) = found["takeoff"]["values"]
    assert g(threshold, 1e-10) / 1e-10 == pytest.approx(1, abs=1e-6)


def test_a_whole_parameter_is_not_interpolated(analyze):
    def slope(k):
        point = optimize.brentq(lambda x: twins.mean_response(twins.tent, k, x) - x, 0.1, 0.9)
        return np.diff(twins.mean_response(twins.tent, k, [point, point + 1e-7]))[0] / 1e-7

    found = analyze("--kavg 3:12:1 --set network.kind=regular")
    assert found["doublings"][0] == next(k for k in range(3, 13) if slope(k) < -1)


@pytest.mark.slow
@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--kavg 1:5", "no period doubling"),
        (
            "--engine dense --alpha 0.5:1",
            "kinked, so it has no cascade of doublings; its fixed point changes",
        ),
        ("--engine dense --set sweep.conformists=0:1", "conformists = 0.5"),
        ("--kavg 1:100 --set time.continuous=true", "continuous time"),
    ],
)
def test_it_says_why_there_is_no_cascade(cli, flags, words):
    assert words in cli(f"analyze {flags}").err
    assert cli(f"analyze --json {flags}").json["doublings"] == []


@pytest.mark.slow
def test_tables_and_refusal(cli):
    assert "0.6482113488" in cli("analyze --kavg 10").out
    assert "13.30732666" in cli("analyze --kavg 1:14").out
    assert "0.8691864" in cli("analyze --kavg 10,20 --alpha 0.7:1").out
    answer = cli("analyze --kavg 1:9 --alpha 0:1 --set sweep.conformists=0,1")
    assert (answer.status, "at most two ranges" in answer.err) == (2, True)


def test_a_jump_that_traps_the_orbit_is_named_and_a_slope_of_one_is_not_stable(analyze):
    jumping = "--engine dense --set response.kind=thresholds --set response.on=0.05 --set response.off=0.6"
    assert "across the diagonal, at ρ = 0.6." in analyze(jumping)["notes"][0]
    identity = analyze("--engine dense --set response.kind=table --set response.points=[[0,0],[1,1]]")
    assert [(point["rho"], point["stable"]) for point in identity["fixed_points"]] == [(0, False), (1, False)]
