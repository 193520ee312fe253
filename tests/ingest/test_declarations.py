import numpy as np
import pytest

from pied_core.ingest.sources import read_measured

TABLE = "t,raw,error,mitigated\n0,0.9,0.01,1\n2.5,0.5,0.02,0.6\n"


def declared(found):
    return dict(found.declared)


def test_own_csv_reads_back(read):
    told = {"dimension": 16, "shots": 8192, "omega": 0.1, "protocol": "echo", "state": "spin:1,0.5"}
    found = read("".join(f"# {key}: {value}\n" for key, value in told.items()) + TABLE)
    assert declared(found) == told
    assert (found.curve.purity.tolist(), found.curve.error.tolist()) == ([0.9, 0.5], [0.01, 0.02])
    assert found.notices == ()


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Aachen run (d = 16, shots=8,192)", {"dimension": 16, "shots": 8192}),
        ("# d=4 ω=0.25 protocol=Bell", {"dimension": 4, "omega": 0.25, "protocol": "bell"}),
        ("Parameter d,16,,\nShots:,1e5,,", {"dimension": 16, "shots": 100000}),
        ("% omega: 0,1 rad/s\n% shots 100 000", {"omega": 0.1, "shots": 100000}),
        ("# Protocol: SWAP test; Initial state: Uniform", {"protocol": "swap", "state": "uniform"}),
        ('# {"dimension": 8, "state": "spin"}', {"dimension": 8, "state": "spin"}),
        ("# shots: None\n# total shots: 99\n# total_shots: 99\n# from D:\\lab\n# id: 4", {}),
    ],
)
def test_titles_and_comments_declare(read, lines, expected):
    found = read(f"{lines}\n{TABLE}")
    assert declared(found) == expected
    assert found.notices == ()


@pytest.mark.parametrize(
    "line",
    [
        "omega = 2 pi",
        "omega: 5 MHz",
        "d = 2^4",
        "d: 4.5",
        "shots: 8192 x 3",
        "protocol: v2",
        "State: done",
    ],
)
def test_an_unusable_value_is_not_half_read(read, line):
    found = read(f"# {line}\n{TABLE}")
    assert declared(found) == {}
    assert "ignored" in found.notices[0]


def test_a_constant_column_declares(read):
    found = read("d,shots,t,purity\n4,100,0,1\n4,200,2.5,0.5\n")
    assert declared(found) == {"dimension": 4}
    assert "'shots' varies" in found.notices[0]


@pytest.mark.parametrize("text", [f"# d: 4\n{TABLE}# d: 8", "d,t,purity\n4,0,1\n8,2.5,0.5\n"])
def test_two_experiments_in_a_file_are_refused(refusal, text):
    assert "both 4 and 8 as its dimension" in refusal(text)


@pytest.mark.parametrize(
    ("name", "points", "has_error", "told"),
    [
        ("results_hadamd4_qiskit_aachen", 30, True, {}),
        ("results_hadamd16_qiskit_aachen", 480, False, {}),
        ("results_hadd4_qiskit_kingston_zne_extrap", 30, True, {}),
        ("reduced-purity-d16", 375, False, {"dimension": 16, "shots": 100000}),
    ],
)
def test_published_files_read_as_they_are(published, name, points, has_error, told):
    expected = np.loadtxt(published(f"{name}.csv"), delimiter=",", skiprows=1).T
    assert expected.shape == (2 + has_error, points)
    for suffix in ("csv", "json"):
        found = read_measured(published(f"{name}.{suffix}"))
        curve = found.curve
        assert np.array_equal([curve.t, curve.purity, curve.error][: 2 + has_error], expected)
        assert found.notices == ()
    assert declared(found) == told
