"""The forms in which people keep counts all give the purities of those counts."""

import json
import random
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import pied_core as pied
from support.counts import sampled

each_protocol = pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])


def shuffled(entries):
    return random.Random(1).sample(list(entries), len(entries))


def records(s, time="t", counts="counts"):
    return [{time: t, counts: each} for t, each in s.pairs]


def long_rows(s):
    return [(t, bits, n) for t, counts in s.pairs for bits, n in counts.items()]


def long_frame(s):
    return pd.DataFrame(long_rows(s), columns=["t", "outcome", "count"])


def wide_frame(s):
    return pd.DataFrame([{"t": t} | counts for t, counts in s.pairs])


def bit_rows(s):
    return [[list(map(int, bits)) for bits in shots] for shots in s.shot_lists()]


DOCUMENTS = {
    "documented": lambda s: {"t": s.times, "counts": s.counts, "shots": s.shots},
    "records": lambda s: shuffled(records(s, "Time (s)", "measurement_counts")),
    "wrapped records": lambda s: {
        "backend": {"name": "x", "layout": {"0": 5, "1": 7}, "coupling": [[0, 1], [1, 2]]},
        "data": {"results": records(s)},
    },
    "time in metadata": lambda s: shuffled(
        [{"metadata": {"t": t}, "data": {"counts": c}} for t, c in s.pairs]
    ),
    "clock beside time": lambda s: [
        {"time": "2026-01-01T10:00", "seed": seed, **record}
        for seed, record in enumerate(records(s))
    ],
    "by time": lambda s: dict(shuffled(s.pairs)),
    "by t=": lambda s: {"counts": {f"t={t:.4f}": c for t, c in shuffled(s.pairs)}},
    "by time, in records": lambda s: {t: {"counts": c, "shots": s.shots} for t, c in s.pairs},
    "by index": lambda s: dict(shuffled(list(enumerate(s.counts)))),
    "by file": lambda s: {f"c{8 + i}.qasm": c for i, c in shuffled(list(enumerate(s.counts)))},
    "indexed records": lambda s: shuffled(
        [{"index": i, "counts": c} for i, c in enumerate(s.counts)]
    ),
    "pairs": lambda s: shuffled(s.pairs),
    "bare list": lambda s: s.counts,
    "bare list under a key": lambda s: {"counts": s.counts, "job_id": "d41"},
    "results beside times": lambda s: {"times": s.times, "results": s.counts},
    "durations beside": lambda s: {"t": s.times, "counts": s.counts, "took": [0.7, 0.9, 0.8] * 3},
    "probabilities beside": lambda s: {"counts": s.counts, "probabilities": s.chances()},
    "hexadecimal": lambda s: s.spelled(lambda bits: hex(int(bits, 2))),
    "integers": lambda s: s.spelled(lambda bits: int(bits, 2)),
    "spaces": lambda s: s.spelled(" ".join),
    "reversed bits": lambda s: s.spelled(lambda bits: bits[::-1]),
    "tuples as text": lambda s: s.spelled(lambda bits: str(tuple(map(int, bits)))),
    "kets": lambda s: s.spelled("|{}>".format),
    "items": lambda s: [[[list(map(int, b)), n] for b, n in c.items()] for c in s.counts],
    "matrix": lambda s: {"t": s.times, "counts": s.matrix.tolist()},
    "bare matrix": lambda s: s.matrix.tolist(),
    "labelled matrix": lambda s: {
        "t": s.times,
        "outcomes": s.outcomes[1:] + s.outcomes[:1],
        "counts": np.roll(s.matrix, -1, axis=1).tolist(),
    },
    "list for each outcome": lambda s: {
        "t": s.times,
        "counts": dict(zip(s.outcomes, s.matrix.T.tolist(), strict=True)),
    },
    "long records": lambda s: shuffled(long_frame(s).to_dict("records")),
    "long lists": lambda s: long_frame(s).to_dict("list"),
    "long within a time": lambda s: [
        {"t": t, "counts": [{"bitstring": b, "count": n} for b, n in c.items()]} for t, c in s.pairs
    ],
    "probabilities": lambda s: {"t": s.times, "probs": s.chances(), "shots": s.shots},
    "bare probabilities": lambda s: s.chances(),
    "probabilities by time": lambda s: dict(zip(s.times, s.chances(), strict=True)),
    "probability vectors": lambda s: {"t": s.times, "probs": (s.matrix / s.shots).tolist()},
    "percentages": lambda s: [{b: 100 * p for b, p in c.items()} for c in s.chances()],
    "memory": lambda s: {"t": s.times, "memory": s.shot_lists()},
    "Braket's rows of text": lambda s: [
        {"measurements": [*map(list, shots)], "measurementProbabilities": None}
        for shots in s.shot_lists()
    ],
    "Braket's ion traps": lambda s: [
        {"measurements": None, "measurementProbabilities": c, "taskMetadata": {"shots": s.shots}}
        for c in s.chances()
    ],
    "bare rows of bits": bit_rows,
    "bare memory": lambda s: s.shot_lists(),
    "rows of bits": lambda s: [{"measurements": rows} for rows in bit_rows(s)],
}
ORIENTS = ["columns", "index", "records", "split", "table"]
TEXTS = {
    "JSON lines": lambda s: "\n".join(map(json.dumps, [s.options, *records(s)])),
    "bare JSON lines": lambda s: "\n".join(map(json.dumps, s.counts)),
    "printed": lambda s: str([Counter(c) for c in s.spelled(lambda b: tuple(map(int, b)))]),
    "printed by time": lambda s: str(dict(s.pairs)),
    "printed lines": lambda s: "\n".join(map(str, s.counts)),
    "long": lambda s: long_frame(s).sample(frac=1, random_state=1).to_csv(),
    "long, titled": lambda s: "Run of Monday\n\n" + long_frame(s).to_csv(sep="\t", index=False),
    "long, no leading zeros": lambda s: long_frame(s).astype({"outcome": int}).to_csv(index=False),
    "long, in hexadecimal": lambda s: (
        "time,state,shots\n"
        + "".join(f"{t},{int(bits, 2):#x},{n}\n" for t, bits, n in long_rows(s))
    ),
    "long, by file": lambda s: (
        "file,bitstring,counts\n"
        + "".join(f"t{s.times.index(t)}.qasm,{bits},{n}\n" for t, bits, n in long_rows(s))
    ),
    "melted": lambda s: wide_frame(s).fillna(0).melt("t").to_csv(index=False),
    "wide": lambda s: wide_frame(s).to_csv(index=False),
    **{
        f"wide, headed as {style}": lambda s, style=style: (
            wide_frame(s)
            .set_index("t")
            .rename(columns=lambda bits: bits if bits[0] == "0" else style.format(int(bits)))
            .to_csv()
        )
        for style in ("{:.1f}", "{:.3E}")
    },
    "wide, German": lambda s: wide_frame(s).to_csv(sep=";", decimal=","),
    "wide, named": lambda s: wide_frame(s).set_index("t").add_prefix("count_").to_csv(),
    "wide probabilities": lambda s: pd.DataFrame(s.chances(), s.times).to_csv(index_label="t"),
    "wide P()": lambda s: (
        pd.DataFrame(s.chances(), s.times).rename(columns="P({})".format).to_csv()
    ),
    "wide, no times": lambda s: pd.DataFrame(s.counts).to_csv(),
    "wide, no times or index": lambda s: pd.DataFrame(s.counts).fillna(0).to_csv(index=False),
    "a column for each time": lambda s: pd.DataFrame(dict(s.pairs)).to_csv(),
    "dicts in cells": lambda s: pd.DataFrame(records(s)).to_csv(),
    "JSON in cells": lambda s: pd.DataFrame(
        {"t": s.times, "counts": map(json.dumps, s.counts)}
    ).to_csv(index=False, sep=";"),
    **{f"wide {o}": lambda s, o=o: wide_frame(s).to_json(orient=o) for o in ORIENTS},
    **{f"long {o}": lambda s, o=o: long_frame(s).to_json(orient=o) for o in ORIENTS},
    **{f"dicts {o}": lambda s, o=o: pd.DataFrame(records(s)).to_json(orient=o) for o in ORIENTS},
    "indexed by time": lambda s: wide_frame(s).set_index("t").to_json(),
}
VALUES = {
    "tuples": lambda s: tuple(s.spelled(lambda bits: tuple(np.array(list(bits), np.uint8)))),
    "arrays": lambda s: {"t": np.array(s.times), "counts": s.matrix},
    "array": lambda s: s.matrix,
    "array of samples": lambda s: {"t": s.times, "samples": np.array(bit_rows(s))},
    "NumPy numbers": lambda s: {
        np.float64(t): Counter({np.str_(b): np.int64(n) for b, n in c.items()}) for t, c in s.pairs
    },
    "long frame": long_frame,
    "wide frame": wide_frame,
    "frame indexed by time": lambda s: wide_frame(s).set_index("t"),
    "frame with no times": lambda s: pd.DataFrame(s.counts),
    "frame of dicts": lambda s: pd.DataFrame(records(s)),
    "frame with a column for each time": lambda s: pd.DataFrame(dict(s.pairs)),
    "series of dicts": lambda s: pd.Series(s.counts, s.times),
    "frame of shots": lambda s: pd.DataFrame(
        [(t, int(b, 2)) for t, shots in zip(s.times, s.shot_lists(), strict=True) for b in shots],
        columns=["time", "c"],
    ),
}


def assert_read(source, s):
    assert s.analyze(source).purity.raw == pytest.approx(s.purities, abs=1e-9)


@each_protocol
@pytest.mark.parametrize("form", DOCUMENTS)
def test_a_document_is_read_from_python_and_from_json(form, protocol, saved):
    s = sampled(protocol, shots=400)
    assert_read(DOCUMENTS[form](s), s)
    assert_read(saved(DOCUMENTS[form](s)), s)


@each_protocol
@pytest.mark.parametrize("form", TEXTS)
def test_a_text_file_is_read(form, protocol, saved):
    s = sampled(protocol, shots=400)
    assert_read(saved(TEXTS[form](s)), s)


@each_protocol
@pytest.mark.parametrize("form", VALUES)
def test_a_python_value_is_read(form, protocol):
    s = sampled(protocol, shots=400)
    assert_read(VALUES[form](s), s)


def test_workbooks_and_numpy_files_are_read(tmp_path):
    s = sampled()
    wide_frame(s).to_excel(tmp_path / "wide.xlsx")
    long_frame(s).to_excel(tmp_path / "long.xlsx", index=False)
    np.savez(tmp_path / "counts.npz", t=s.times, counts=s.matrix)
    np.save(tmp_path / "counts.npy", s.matrix)
    for path in tmp_path.iterdir():
        assert_read(path, s)


@pytest.mark.parametrize("protocol", ["echo", "swap"])
@pytest.mark.parametrize("name", ["P0", "P(0)", "prob_0", "p_zero", "Pr(|0>)", "zeros", "n0"])
def test_the_outcome_zero_is_enough_but_for_bell(protocol, name, saved):
    s = sampled(protocol)
    zeros = s.matrix[:, 0] / (1 if name in ("zeros", "n0") else s.shots)
    path = saved(pd.DataFrame({"t": s.times, name: zeros, "shots": s.shots}).to_csv(index=False))
    assert s.analyze(path).purity.error == pytest.approx(s.analyze(s.counts).purity.error)
    assert_read(path, s)


def test_the_error_of_p0_becomes_that_of_the_purity(saved):
    s = sampled("swap")
    frame = pd.DataFrame({"t": s.times, "P0": s.matrix[:, 0] / s.shots, "P0_err": 0.01})
    result = s.analyze(saved(frame.to_csv(index=False)))
    assert result.purity.raw == pytest.approx(s.purities)
    assert result.purity.error == pytest.approx([0.02] * 9)


@each_protocol
def test_the_error_is_the_shot_noise_of_each_time(protocol):
    s = sampled(protocol)
    counts = [*s.counts[:3], {bits: 4 * n for bits, n in s.counts[3].items()}, *s.counts[4:]]
    result = s.analyze(counts)
    purity, shots = np.array(s.purities), s.shots * np.array([1, 1, 1, 4, 1, 1, 1, 1, 1])
    variance = purity * (1 - purity) if protocol == "echo" else 1 - purity**2
    assert result.purity.error[1:] == pytest.approx(np.sqrt(variance / shots)[1:], rel=0.01)
    assert "unequal shots" in str(result.warnings)


BATCHES = {
    "records": lambda a, b: [r | {"batch": i} for i, s in enumerate((a, b)) for r in records(s)],
    "lists": lambda a, b: {"t": a.times, "counts": [a.counts, b.counts]},
    "bare lists": lambda a, b: [a.counts, b.counts],
    "lists by time": lambda a, b: {"t": a.times, "counts": [*zip(a.counts, b.counts, strict=True)]},
    "within a time": lambda a, b: {t: [a.counts[i], b.counts[i]] for i, t in enumerate(a.times)},
    "keys": lambda a, b: {"run 1": a.counts, "run 2": b.counts},
    "table": lambda a, b: pd.concat([long_frame(a).assign(run=1), long_frame(b).assign(run=2)]),
}


@pytest.mark.parametrize("form", BATCHES)
def test_batches_are_kept_apart(form):
    a, b = sampled(seed=1), sampled(seed=2)
    result = a.analyze(BATCHES[form](a, b))
    assert result.measurement.curve.batches == pytest.approx(np.array([a.purities, b.purities]))
    assert result.total_shots == 2 * 9 * a.shots


@each_protocol
def test_unequal_registers_decide_as_far_as_their_grid(protocol):
    s = sampled(protocol, (4, 16), points=31, shots=10**6)
    result = pied.analyze({"dimensions": [4, 16], "protocol": protocol, "counts": s.counts})
    assert result.purity.raw == pytest.approx(s.purities)
    assert (result.primes, result.modes[-1].n) == ([2, 3, 5, 7, 11, 13], 14)


def test_negative_quasi_probabilities_are_kept():
    s = sampled("swap")
    result = s.analyze({"quasi_dists": [{0: 1.01, 1: -0.01}, *s.chances()[1:]]})
    assert result.purity.raw == pytest.approx([1.02, *s.purities[1:]])
    assert "negative" in str(result.warnings)


@pytest.mark.parametrize("names", [["0", "1"], ["purity", "P0"], ["aachen", "P0"]], ids=str)
def test_a_curve_stays_a_curve_beside_names_of_outcomes(names, saved):
    s = sampled("swap")
    frame = pd.DataFrame({"t": s.times} | dict.fromkeys(names, s.purities))
    assert_read(saved(frame.to_csv(index=False)), s)
    assert_read(frame, s)


METADATA = {
    "layout": {"0": 5, "1": 7},
    "edges": [[0, 3], [1, 2]],
    "readout": [[0.99, 0.01], [0.02, 0.98]],
    "t1": {"0": 1e-4, "1": 2e-4},
    "took": [0.9, 0.5, 0.4, 0.3, 0.5, 0.4, 0.4, 0.3, 0.5],
    "p1": 0.01,
    "flips": False,
}


def test_a_short_list_of_bits_beside_the_counts_is_not_taken_for_shots():
    s = sampled()
    assert_read([{"t": t, "bits": [0, 1, 2], "data": counts} for t, counts in s.pairs], s)


@pytest.mark.parametrize("key", METADATA)
def test_metadata_that_looks_like_counts_or_a_purity_is_passed_over(key):
    s = sampled()
    for data in ({"purity": s.purities}, {"counts": s.counts}, {"results": s.counts}):
        assert_read({"t": s.times, key: METADATA[key]} | data, s)
