import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

T = [0, 1.5, 3.125, 4.5]
PURITY = [1, 0.75, 0.5, -0.025]
ERROR = [0.01, 0.02, 0.015, 0.03]
ROWS = "0.0,1.0,0.01\n1.5,0.75,0.02\n3.125,0.5,0.015\n4.5,-0.025,0.03\n"
CLEAN = "t,purity,err\n" + ROWS
PAIRS = "0,1\n1.5,0.75\n3.125,0.5\n4.5,-0.025\n"


def each_line(text, form):
    return "".join(form.format(line, i=i) + "\n" for i, line in enumerate(text.splitlines()))


def spaced(text):
    return text.replace(",", "  ")


def german(text, separator=";"):
    return text.replace(",", separator).replace(".", ",")


WITH_ERRORS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned by tabs": "t\t\tpurity\terr\n" + ROWS.replace(",", "\t").replace("\t", "\t\t", 1),
    "spaces": spaced(CLEAN),
    "comma and space": CLEAN.replace(",", " , "),
    "markdown": "|t|purity|err|\n|---|:--:|---|\n" + each_line(ROWS.replace(",", " | "), "| {} |"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "decimal comma": german(CLEAN),
    "decimal comma and tabs": german(CLEAN, "\t"),
    "decimal comma and spaces": german(CLEAN, " "),
    "decimal comma in quotes": each_line(german(CLEAN, '"@"').replace("@", ","), '"{}"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "unicode minus and spaces": CLEAN.replace("-", "−").replace(",", ",\u00a0"),
    "fortran": CLEAN.replace("0.75", "7.5D-01"),
    "numpy repr": CLEAN.replace("0.75", "np.float64(0.75)"),
    "complex type": CLEAN.replace("0.75", "(0.75+0j)"),
    "percent sign": CLEAN.replace("0.75", "75%"),
    "no header": ROWS,
    "numpy header": "# t purity err\n" + spaced(ROWS),
    "numpy header split otherwise": "# t purity err\n" + ROWS,
    "numpy header with commas": "# t, purity, err\n" + spaced(ROWS),
    "units in a spaced header": "Time (s) Purity Error [1]\n" + spaced(ROWS),
    "spaces in names": "Evolution time   Reduced purity   Std err\n" + spaced(ROWS),
    "header on two lines": '"Time\n(s)",purity,err\n' + ROWS,
    "units row": "t,purity,err\ns,-,-\n" + ROWS,
    "group row": "Setting,Result,\n" + CLEAN,
    "titles": "Purity vs time, run 3 of 12\nExported,2024,5\nTime,12:30\n\n" + CLEAN,
    "padded title": "Purity curve,,\n,,\n" + CLEAN,
    "title like a header": "Purity vs time\n" + spaced(ROWS),
    "comment like a header": "# purity against time\n" + spaced(ROWS),
    "settings table": "qubits,layers\n5,2\n\n" + CLEAN,
    "ini title": "[Data]\n" + CLEAN,
    "comments": '% a\n// "b\n' + CLEAN.replace("\n1.5", "\n# 1.0,0.9,0.1\n1.5"),
    "trailing comment": CLEAN.replace("0.02\n", "0.02 # redone\n"),
    "blank rows": CLEAN.replace("\n", "\n \n,,\n"),
    "trailing separators": each_line(CLEAN, "{},"),
    "trailing separators in data": "t,purity,err\n" + each_line(ROWS, "{},"),
    "footer": CLEAN + "Mean,0.55,0.02\nEnd of data\n",
    "printed frame": "t purity err\n" + each_line(spaced(ROWS), "{i} {}") + "[4 rows x 3 columns]",
    "index": ",t,purity,err\n" + each_line(ROWS, "{i},{}"),
    "index named #": "#,t,purity,err\n" + each_line(ROWS, "{i},{}"),
    "index and no header": each_line(ROWS, "{i},{}"),
    "R row names": '"t" "purity" "err"\n' + each_line(spaced(ROWS), '"{i}" {}'),
    "default header": "0,1,2\n" + ROWS,
    "default header and index": ",0,1,2\n" + each_line(ROWS, "{i},{}"),
    "printed frame with a default header": "0 1 2\n" + each_line(spaced(ROWS), "{i} {}"),
    "labels like a footer": "label,t,purity,err\n" + each_line(ROWS, "max {i},{}"),
    "extra columns": "device,t,purity,err,purity_theory,t_err\n" + each_line(ROWS, "a,{},0.3,1"),
    "clock time": "Time,t,purity,err\n" + each_line(ROWS, "12:0{i},{}"),
    "some notes": "t,purity,err,note\n" + ROWS.replace("0.02\n", '0.02,"redone,\ntwice"\n'),
    "unsorted": "t,purity,err\n" + "\n".join(reversed(ROWS.splitlines())),
    "joined files": CLEAN.replace("\n3.1", "\n\ufefft,purity,err\n3.1"),
    "on its side": "t,0,1.5,3.125,4.5\npurity,1,.75,.5,-.025\nerr,.01,.02,.015,.03",
    "on its side, unnamed": "0 1.5 3.125 4.5\n1 .75 .5 -.025\n.01 .02 .015 .03",
}
WITHOUT_ERRORS = {
    "no header": PAIRS,
    "default header": "0,1\n0.0,1.0\n" + PAIRS[4:],
    "series": ",purity\n" + PAIRS,
    "unnamed series": ",0\n" + PAIRS,
    "series with a named index": "t,0\n" + PAIRS,
    "unknown names": "Aika,Puhtaus\n" + PAIRS,
    "x and y": "x,y\n" + PAIRS,
    "comment": "# purity curve\n" + spaced(PAIRS),
    "title": "Purity curve\n" + spaced(PAIRS),
    "swapped": "1,0\n0.75,1.5\n0.5,3.125\n-0.025,4.5\n",
    "empty errors": "t,purity,err\n" + each_line(PAIRS, "{},"),
    "NaN errors": "t,purity,err\n" + each_line(PAIRS, "{},nan"),
    "percentages": "t,Purity (%)\n0,100\n1.5,75\n3.125,50\n4.5,-2.5\n",
    "relative errors": "t,purity,Error (relative)\n" + each_line(PAIRS, "{},0.1"),
    "own output": "t,raw,error,mitigated\n" + each_line(PAIRS, "{},,0.9"),
}


def columns(found):
    curve = found.curve
    return [
        part if part is None else part.tolist() for part in (curve.t, curve.batches, curve.error)
    ]


@pytest.mark.parametrize("form", WITH_ERRORS)
def test_each_form_gives_the_clean_curve(read, form):
    assert columns(read(WITH_ERRORS[form])) == [T, [PURITY], ERROR]


@pytest.mark.parametrize("form", WITHOUT_ERRORS)
def test_each_form_with_no_errors_gives_the_clean_curve(read, form):
    assert columns(read(WITHOUT_ERRORS[form])) == [T, [PURITY], None]


@pytest.mark.parametrize(
    "header",
    [
        "T,Tr,ERR",
        "Time (s),γ,purity_err",
        "time_s,Gamma(t),std_err",
        "t [a.u.],Tr(ρ_A²),σ",
        "times,tr_rho2,SEM",
        "evolutionTime,meanPurity,standardError",
        "Zeit,Reinheit,Fehler",
        "$t$,$\\gamma$,Δγ",
        "t,Purity (measured),Purity (error)",
        "t,raw,+/-",
    ],
)
def test_known_names_need_no_notice(read, header):
    found = read(f"{header}\n{ROWS}")
    assert columns(found) == [T, [PURITY], ERROR]
    assert found.notices == ()


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (ROWS, "column 3 as error"),
        ("t,signal\n" + PAIRS, "'signal' was taken as purity"),
        (WITH_ERRORS["footer"], "line 6, 'Mean,0.55,0.02'"),
        (WITH_ERRORS["comments"], "line 5"),
        (WITH_ERRORS["extra columns"], "'purity_theory', 't_err'"),
        (WITHOUT_ERRORS["percentages"], "percentages"),
        ("t (ms),purity\n" + PAIRS, "not converted"),
    ],
)
def test_what_was_assumed_or_ignored_is_told(read, text, notice):
    assert notice in " ".join(read(text).notices)


@pytest.mark.parametrize("header", ["t,purity,err\n", ""])
@pytest.mark.parametrize(
    "cell", ["", "n/a", "nan", "-inf", "#N/A", "#DIV/0!", "1_0", "ca. 1", "1e999"]
)
def test_a_bad_cell_is_named_wherever_it_stands(refusal, header, cell):
    for row in range(4):
        for column in range(3):
            cells = [line.split(",") for line in ROWS.splitlines()]
            cells[row][column] = cell
            message = refusal(header + "\n".join(map(",".join, cells)))
            assert message.startswith(f"line {row + 1 + bool(header)}, column ")
            assert (repr(cell) if cell else "missing") in message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (spaced(CLEAN).replace("0.75", ""), "line 3, '1.5    0.02', has 2 cells"),
        (CLEAN.replace("1.5", "1,5"), "line 3, '1,5,0.75,0.02', has 4 cells"),
        (german(CLEAN, ","), "has 6 cells, but the header has 3"),
        ("t,purity\n0,1,0.01\n1,0.5,0.01\n2,0.4,0.01\n", "has 3 cells, but the header has 2"),
        (ROWS.replace("0.0,1.0,0.01", "0,1,"), "line 1, column 3"),
        (CLEAN[:-10], "line 5"),
        (CLEAN + "n/a,n/a,n/a", "line 6, column 't'"),
        ("t,purity\n#N/A,#N/A\n" + PAIRS, "line 2, column 't'"),
        ("NA,NA\n" + PAIRS, "line 1, column 1"),
        (CLEAN.replace("\n3.1", "\n...\n3.1"), "line 4"),
        (each_line(CLEAN, "{},x").replace("0.02,x", '0.02,"x'), "line 3 has a quote"),
        ("t;purity\n0;1\n999,5;0,5\n1.000;0,4\n", "line 4, column 't': the mark in '1.000'"),
        ('t,purity\n0,1.0\n"1,000",0.4\n', "decimals or thousands"),
        (CLEAN.replace("0.75", "-999"), "line 3, column 'purity': '-999' is far"),
        (CLEAN.replace("0.02\n", "-0.02\n"), "line 3, column 'err'"),
        (CLEAN.replace("0.75", "\x1b[31m" + "x" * 999), "'\\x1b[31mxxx"),
        ("t,purity\n", "no table of numbers"),
        ("Dear all,\nthe run failed.\n", "no table of numbers"),
    ],
)
def test_a_damaged_table_is_refused(refusal, text, message):
    assert message in refusal(text)


def test_thousands_are_read_where_they_leave_no_doubt(read):
    assert read("t;purity\n0;1\n1.000,5;0,5\n2 000,5;0,4\n").curve.t.tolist() == [0, 1000.5, 2000.5]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(
    points=st.dictionaries(st.floats(0, 1e4), st.floats(-1, 1), min_size=2, max_size=8),
    separator=st.sampled_from([";", "\t", " ", "|", " ; "]),
    mark=st.sampled_from(".,"),
    style=st.sampled_from(["{!r}", "{:.18e}"]),
)
def test_numbers_come_back_exactly(read, points, separator, mark, style):
    lines = [separator.join(map(style.format, point)) for point in points.items()]
    found = read("\n".join([f"t{separator}purity", *lines]).replace(".", mark))
    assert columns(found) == [sorted(points), [[points[t] for t in sorted(points)]], None]
