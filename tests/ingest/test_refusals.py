"""Counts that are damaged, ambiguous or of another protocol give no verdict."""

import json

import numpy as np
import pytest

import pied_core as pied
from pied_core.errors import InputError
from support.counts import sampled

S = sampled()
RECORDS = [{"t": t, "counts": counts} for t, counts in S.pairs]
WIDE = ["t,00,01,10,11"] + [
    ",".join(map(str, [t, *row])) for t, row in zip(S.times, S.matrix.tolist(), strict=True)
]
LONG = ["t,outcome,count"] + [f"{t},{b},{n}" for t, c in S.pairs for b, n in c.items()]


def changed(entries, entry):
    return [*entries[:3], entry, *entries[4:]]


def line(lines, text):
    return "\n".join(changed(lines, text))


T = S.times[2]
DAMAGED = {
    "a wider outcome": (changed(S.counts, {"000": 9, "001": 1}), "differ in length"),
    "two spellings": (changed(S.counts, {"00": 9, "3": 1}), "in one way"),
    "one outcome twice": (changed(S.counts, {"01": 9, "0x1": 1}), "comes twice"),
    "no outcome": ({"counts": changed(S.counts, {"00": 9, "xy": 1})}, "'xy' is no outcome"),
    "a lost entry": (changed(S.counts, None), "entry 4: None holds no counts"),
    "a lost first entry": ([{}, *S.counts[1:]], "entry 1: {} holds no counts"),
    "a failed job": (changed(RECORDS, {"t": T, "error": "lost"}), "entry 4: .* no counts"),
    "no shots": (changed(S.counts, {"00": 0}), "add up to 0"),
    "a negative count": (changed(S.counts, {"00": 9, "01": -1}), "add up to 8"),
    "text for a count": (changed(S.counts, {"00": 9, "01": "many"}), "'many'"),
    "truth for a count": (changed(S.counts, {"00": 9, "01": True}), "True"),
    "an infinite count": (changed(S.counts, {"00": 9, "01": "inf"}), "no count"),
    "probabilities among counts": (changed(S.counts, S.chances()[3]), "add up to 1,"),
    "a lost probability": (changed(S.chances(), {"00": 0.3, "01": 0.3}), "add up to 0.6"),
    "a lost count": ({"shots": 4000, "counts": changed(S.counts, {"00": 9})}, "4000 shots"),
    "a lost time": (changed(RECORDS, {"counts": S.counts[3]}), "entry 4.* no time"),
    "a repeated time": (changed(RECORDS, RECORDS[2]), "repeats the time"),
    "a time too few": ({"t": S.times[1:], "counts": S.counts}, "9 circuits.* 8 times"),
    "a circuit too few": (S.counts[1:], "aliases"),
    "a gap in the numbers": ({i + (i > 3): c for i, c in enumerate(S.counts)}, "4 is missing"),
    "names with no order": (dict(zip("defghjklo", S.counts, strict=True)), "no order"),
    "a hidden time": ([{"tau": t, "counts": c} for t, c in S.pairs[::-1]], "--column t=tau"),
    "two sets": ({"raw_counts": S.counts, "mitigated_counts": S.counts}, "keep one"),
    "two devices": ({"aachen": S.counts, "fez": S.counts}, "keep one"),
    "square lists": ({"t": S.times, "counts": [S.counts] * 9}, "do not pair off"),
    "uneven batches": (
        [r | {"batch": 1} for r in RECORDS] + [r | {"batch": 2} for r in RECORDS[1:]],
        "batch '2' has no counts",
    ),
    "two protocols": (
        [r | {"protocol": p} for r, p in zip(RECORDS, ["echo", "bell", "echo"] * 3, strict=True)],
        "both",
    ),
    "only zeros": ({"t": S.times, "count_0": S.matrix[:, 0].tolist()}, "--shots"),
    "P0 in percent": ({"t": S.times, "P0": [84] * 9, "shots": 4000}, "from 0 to 1"),
    "a blank count": (line(WIDE, f"{T},1500,,900,900"), "line 4: a count is missing"),
    "a short row": (line(WIDE, f"{T},1500,900,900"), "line 4"),
    "thousands": (line(WIDE, f'{T},"1,000",1000,1000,1000'), "thousands"),
    "a damaged time": (line(WIDE, "x,1000,1000,1000,1000"), "line 4"),
    "an amount with no known name": ("\n".join(["t,outcome,Anzahl", *LONG[1:]]), "named count"),
    "two columns of counts": (
        "\n".join(["t,outcome,raw counts,mitigated counts", *(f"{row},1" for row in LONG[1:])]),
        "keep one",
    ),
    "a list for a count": (changed(S.counts, {"00": 9, "01": [1]}), "no count"),
    "a row twice": ("\n".join([*LONG, LONG[-1]]), "comes again"),
    "a damaged outcome": (line(LONG, f"{S.times[1]},0l,55"), "line 4"),
    **{
        f"an outcome headed {head!r}": ("\n".join([f"t,00,01,{head},11", *WIDE[1:]]), "its bits")
        for head in ("NaN", "", "#VALUE!", "about 10", "1O")
    },
    "two columns of one name": ("\n".join(["t,00,01,01,11", *WIDE[1:]]), "keep one"),
}


@pytest.mark.parametrize("case", DAMAGED)
def test_damaged_counts_are_refused_with_the_cause(case, saved):
    content, message = DAMAGED[case]
    path = saved(content)
    with pytest.raises(InputError, match=message) as caught:
        S.analyze(path)
    assert path.name in str(caught.value)


@pytest.mark.parametrize("spell", [str, lambda bits: hex(int(bits, 2)), lambda bits: int(bits, 2)])
@pytest.mark.parametrize("measured", ["echo", "swap", "bell"])
def test_outcomes_of_another_protocol_are_refused(measured, spell):
    for claimed in {"echo", "swap", "bell"} - {measured}:
        with pytest.raises(InputError, match=f"pass --protocol {measured}"):
            S.analyze(sampled(measured).spelled(spell), protocol=claimed)


def test_p0_does_not_give_a_bell_purity():
    with pytest.raises(InputError, match="does not fix the purity"):
        S.analyze({"t": S.times, "P0": [0.25] * 9}, protocol="bell")


def test_a_column_can_be_named_as_the_time():
    source = [{"tau": t, "counts": counts} for t, counts in S.pairs[::-1]]
    assert S.analyze(source, columns={"t": "tau"}).purity.raw == pytest.approx(S.purities)


def test_a_value_that_holds_itself_or_nothing_is_refused():
    endless = []
    endless.append(endless)
    for source in (endless, [], {}, 3, None, object(), np.zeros(3), {1, 2}):
        with pytest.raises(InputError):
            S.analyze(source)


@pytest.mark.parametrize(
    ("limit", "source"),
    [
        ("walker.MOST_CIRCUITS", S.counts),
        ("walker.MAX_OUTCOMES", S.counts),
        ("walker.MAX_STORED_SHOTS", {"memory": S.shot_lists()}),
    ],
)
def test_counts_past_a_limit_are_refused(limit, source, monkeypatch):
    monkeypatch.setattr(f"pied_core.ingest.{limit}", 8)
    with pytest.raises(InputError, match="more than 8"):
        S.analyze(source)


@pytest.mark.parametrize(
    "declared",
    [{"protocol": "swap"}, {"state": "spin"}, {"dimension": "4x8"}, {"omega": 0.2}],
    ids=str,
)
@pytest.mark.parametrize("kind", ["purity", "counts"])
def test_a_scaled_curve_of_another_experiment_is_refused(declared, kind, saved):
    data = {"t": S.times, kind: S.purities if kind == "purity" else S.counts}
    main = saved(S.options | data, "main.json")
    assert pied.analyze(main, scaled={3: saved(data)}).mitigation.method == "zne"
    with pytest.raises(InputError, match=f"counts.json declares the {next(iter(declared))}"):
        pied.analyze(main, scaled={3: saved(declared | data)})


def test_a_scaled_curve_may_round_what_it_declares(saved):
    data = {"t": S.times, "purity": S.purities}
    main = saved(S.options | data | {"state": "spin"}, "main.json")
    other = saved(data | {"state": "spin:1.570796,0", "omega": 0.1000001})
    assert pied.analyze(main, scaled={3: other}).mitigation.scales == (1, 3)


def test_a_file_that_declares_no_protocol_gets_a_notice(saved):
    data = {"dimension": 4, "t": S.times, "purity": S.purities}
    assert "declares no protocol" in pied.analyze(saved(data)).warnings[0]
    assert "protocol" not in str(pied.analyze(saved(data), protocol="swap").warnings)
    path = saved("# protocol: echo\n" + json.dumps(data), "curve.json")
    assert "protocol" not in str(pied.analyze(path).warnings)
