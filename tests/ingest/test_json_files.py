import json

import pytest

T, PURITY, ERROR = [0, 1.5, 3.25], [1, 0.75, 0.5], [0.01, 0.02, 0.03]
COLUMNS = {"t": T, "purity": PURITY, "err": ERROR}
ROWS = [list(row) for row in zip(T, PURITY, ERROR, strict=True)]
RECORDS = [dict(zip(COLUMNS, row, strict=True)) for row in ROWS]
LINES = "\n".join(map(json.dumps, RECORDS))

FORMS = {
    "columns": COLUMNS,
    "records": RECORDS,
    "rows": ROWS,
    "rows under a header": [list(COLUMNS), *ROWS],
    "pandas columns": {name: dict(enumerate(cells)) for name, cells in COLUMNS.items()},
    "pandas index": dict(enumerate(RECORDS)),
    "pandas index of times": {t: {"purity": p, "err": e} for t, p, e in ROWS},
    "pandas columns by time": {
        name: dict(zip(T, COLUMNS[name], strict=True)) for name in ("purity", "err")
    },
    "pandas split": {"columns": list(COLUMNS), "index": [0, 1, 2], "data": ROWS},
    "pandas table": {
        "schema": {"fields": [{"name": name} for name in COLUMNS], "primaryKey": ["index"]},
        "data": [{"index": index} | record for index, record in enumerate(RECORDS)],
    },
    "nested": {"qubits": [4, 5], "results": {"curve": COLUMNS}},
    "rows under a key": {"qubits": [4, 5], "data": ROWS},
    "other lists": COLUMNS | {"qubits": [4, 5], "jobs": ["a", "b", "c"]},
    "numbers as text": {name: list(map(str, cells)) for name, cells in COLUMNS.items()},
    "column vectors": {name: [[cell] for cell in cells] for name, cells in COLUMNS.items()},
}
TEXTS = {name: json.dumps(form) for name, form in FORMS.items()} | {
    "lines": LINES,
    "lines after settings": '{"dimension": 4}\n' + LINES,
    "edited": "```json\n// mine\n" + json.dumps(COLUMNS | {"a": "//,]"})[:-1] + ",}\n```",
}


@pytest.mark.parametrize("form", TEXTS)
def test_each_form_gives_the_clean_curve(read, form):
    curve = read(TEXTS[form]).curve
    assert [curve.t.tolist(), curve.purity.tolist(), curve.error.tolist()] == [T, PURITY, ERROR]


@pytest.mark.parametrize(
    "form",
    [
        dict(zip(T, PURITY, strict=True)),
        {"name": "purity", "index": T, "data": PURITY},
        {0: dict(enumerate(T)), 1: dict(enumerate(PURITY))},
    ],
)
def test_series_and_unnamed_frames(read, form):
    curve = read(json.dumps(form)).curve
    assert [curve.t.tolist(), curve.purity.tolist()] == [T, PURITY]


@pytest.mark.parametrize("error", [ERROR, None, [None] * 3])
def test_own_result_reads_back(read, error):
    told = {"dimension": 4, "protocol": "echo", "shots": None, "omega": 0.2, "state": "uniform"}
    result = told | {
        "schema": 1,
        "batches": 3,
        "mitigation": {"method": "cfe", "dimension": 8},
        "purity": {"t": T, "raw": PURITY, "error": error, "mitigated": [1, 0.8, 0.6]},
        "modes": [{"n": n, "raw": 0.1, "error": 0.01, "verdict": "prime"} for n in (2, 3, 5)],
        "primes": [2, 3, 5],
        "undecided": [],
        "warnings": [],
    }
    found = read(json.dumps(result))
    assert {key: found.declared.get(key) for key in told} == told
    assert found.curve.purity.tolist() == PURITY
    assert found.curve.error.tolist() == ERROR if error == ERROR else found.curve.error is None


@pytest.mark.parametrize(
    "form",
    [
        {"t": T, "purity": [PURITY, [0.9, 0.7, 0.4]]},
        {"t": T, "batches": [[1, 0.9], [0.75, 0.7], [0.5, 0.4]]},
        [
            {"t": t, "purity": p}
            for t, p in zip(T, [[1, 0.9], [0.75, 0.7], [0.5, 0.4]], strict=True)
        ],
    ],
)
def test_a_matrix_holds_batches(read, form):
    assert read(json.dumps(form)).curve.batches.tolist() == [PURITY, [0.9, 0.7, 0.4]]


def test_settings_beside_the_curve_declare(read):
    assert read(json.dumps({"metadata": {"d": "8"}, "data": RECORDS})).declared == {"dimension": 8}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"t": [0, 1], "purity": [1, null]}', "entry 2, column 'purity': the value is missing"),
        ('{"t": [0, 1], "purity": [1, NaN]}', "nan is not a finite number"),
        ('{"t": [0, 1], "purity": [1, true]}', "True is not a finite number"),
        ('{"t": [0, 1], "purity": [1, 1' + "0" * 400 + "]}", "not a finite number"),
        ('{"t": [0, 1], "purity": [1, 1' + "0" * 5000 + "]}", "thousands of digits"),
        ('{"t": [0, 1], "purity": [1, 0], "err": [0]}', "'err' holds 1 values for 2 times"),
        ('{"t": [0, 1], "purity": [[1, 0], [1, 0]]}', "square"),
        ('{"t": [0, 1], "purity": [[1, 0], [1]]}', "one value in each batch"),
        ('{"t": [0, 1], "purity": [1, 0], "purity": [1, 1]}', "'purity' comes twice"),
        ('{"t": [0, 1],\n"purity": [1, ', "line 2, character 15"),
        (LINES.replace('"purity": 0.75, ', "").replace("\n", "\n\n"), "line 3, column 'purity'"),
        (json.dumps([*RECORDS, None]), "entry 4 is None"),
        (json.dumps({"data": [*RECORDS, None]}), "entry 4 is None"),
        (json.dumps({"s1": COLUMNS, "s2": COLUMNS}), "any of 's1', 's2' could be the curve"),
        ("[" * 100_000, "nested over 32 levels"),
        ('[{"a": [], "b": []}]', "not clear which"),
        ("{}", "no table of numbers"),
    ],
    ids=lambda value: value[:40],
)
def test_damaged_json_is_refused(refusal, text, message):
    assert message in refusal(text)
