"""What the API returns is a plain value, and the API takes it back."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import pied_core as pied
from pied_core.report import spectrum_figure
from support.curves import ideal

TIMES = np.linspace(0, np.pi / 0.1, 30)


@pytest.fixture(scope="module")
def result():
    return pied.run(6, noise=0.01, batches=2, scales=[1, 3], state=[1, 1j, 2, 1], seed=1)


def test_equal_runs_give_equal_results():
    assert pied.run(6, seed=1) == pied.run(6, seed=1)
    assert pied.run(6, seed=1) != pied.run(6, seed=2)


def test_a_result_survives_pickling(result):
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_rebuilt_from_its_json_is_the_same_result(result):
    rebuilt = pied.Result.model_validate_json(result.to_json())
    assert rebuilt == result
    assert pied.analyze(rebuilt, mitigation="self") == pied.analyze(result, mitigation="self")


def test_a_result_rebuilt_from_the_first_release_s_json_prints_its_table(result):
    content = json.loads(result.to_json())
    del content["basis"], content["dimensions"], content["copies"]
    rebuilt = pied.Result.model_validate(content)
    assert str(rebuilt) == str(result)
    with pytest.raises(pied.InputError, match="analyse its run or curve again"):
        spectrum_figure(rebuilt)


def test_a_plan_rebuilt_from_its_json_prints_its_table():
    plan = pied.plan(6)
    assert str(pied.Plan.model_validate_json(plan.to_json())) == str(plan)


def test_a_calibration_is_taken_back(result):
    calibration = pied.calibrate(result)
    assert calibration == pied.calibrate([result])
    again = pied.analyze(result, calibration=calibration)
    assert again.mitigation.factor == calibration.factors[0].factor
    assert again.mitigation.fitted_to_answer


def test_records_are_the_rows_of_the_csv(result, tmp_path):
    result.save_csv(tmp_path / "modes.csv")
    saved = pd.read_csv(tmp_path / "modes.csv", float_precision="round_trip")
    empty_as_nan = {"reason": float, "shots_needed": float}
    assert pd.DataFrame(result.to_records()).astype(empty_as_nan).equals(saved)


def test_one_error_stands_for_all_times():
    one, each = (pied.Curve(TIMES, ideal(4, 30), error) for error in (0.002, [0.002] * 30))
    assert one == each
    assert pied.analyze(one, dimension=4).primes == [2, 3, 5]


def test_numpy_numbers_are_numbers():
    options = {"backend": "cirq", "device": "qsim", "backend_options": {"threads": np.int64(1)}}
    assert pied.plan(np.int64(6), shots=np.int32(50), **options).shots == 50


@pytest.mark.parametrize(
    "call",
    [
        lambda curve: pied.calibrate(curve),
        lambda curve: pied.calibrate(7),
        lambda curve: pied.calibrate([(4, curve, 1)]),
        lambda curve: pied.analyze(curve, dimension=4, scaled=[1, 2]),
        lambda curve: pied.analyze(curve, dimension=4, scaled={2: 7}),
        lambda curve: pied.analyze(curve, dimension=4, calibration=3),
        lambda curve: pied.resume(curve),
        lambda curve: pied.compare(6, backends=7),
        lambda curve: pied.run(6, shot=5),
    ],
)
def test_a_value_of_the_wrong_kind_is_bad_input(call):
    with pytest.raises(pied.InputError):
        call(pied.Curve(TIMES, ideal(4, 30)))
