import datetime
import io
import pickle
import zipfile

import numpy as np
import openpyxl
import pytest

T, PURITY = [0, 1.5, 3.25, 4.5], [1, 0.75, 0.5, 0.25]
ROWS = [["t", "purity"], *map(list, zip(T, PURITY, strict=True))]


def written(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def archive(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(name, content)
    return stream.getvalue()


FORMS = {
    "sheet": lambda: workbook(data=ROWS),
    "offset sheet": lambda: workbook(data=[["Run 3"], [], *([None, *row] for row in ROWS)]),
    "sheet of text": lambda: workbook(data=[[str(c).replace(".", ",") for c in r] for r in ROWS]),
    "later sheet": lambda: workbook(empty=[], qubits=[[1, 2], [3, 4]], data=ROWS),
    "cells beside": lambda: workbook(data=[ROWS[0], [*ROWS[1], None, "gain", 3], *ROWS[2:]]),
    "npz": lambda: written(np.savez, t=T, purity=PURITY),
    "compressed npz": lambda: written(np.savez_compressed, Time=T, Tr=np.float32(PURITY)),
    "unnamed npz": lambda: written(np.savez, T, PURITY),
    "npz of one table": lambda: written(np.savez, data=ROWS[1:], qubits=[1, 2]),
    "complex npz": lambda: written(np.savez, t=T, purity=np.complex128(PURITY)),
    "npz with a pickle beside": lambda: written(np.savez, t=T, purity=PURITY, notes={"a": 1}),
    "npy": lambda: written(np.save, ROWS[1:]),
    "npy on its side": lambda: written(np.save, [T, PURITY]),
    "structured npy": lambda: written(np.save, np.rec.fromarrays([PURITY, T], names="purity,t")),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_curve(read, form):
    curve = read(FORMS[form]()).curve
    assert [curve.t.tolist(), curve.batches.tolist(), curve.error] == [T, [PURITY], None]


def test_npz_scalars_declare(read):
    batches = [PURITY, PURITY[::-1]]
    found = read(written(np.savez, t=T, purity=batches, d=4, shots=[100], protocol=b"bell"))
    assert found.declared == {"dimension": 4, "shots": 100, "protocol": "bell"}
    assert found.curve.batches.tolist() == batches


def test_titles_and_notes_in_a_workbook_declare(read):
    found = read(workbook(data=[["# shots: 100"], *ROWS], notes=[["Dimension", 8]]))
    assert found.declared == {"dimension": 8, "shots": 100}


@pytest.mark.parametrize("cell", [None, "#DIV/0!", "=A1", True, datetime.date(2024, 5, 1)])
@pytest.mark.parametrize("column", [0, 1])
def test_a_bad_cell_is_named(refusal, cell, column):
    row = [2, 0.6]
    row[column] = cell
    message = refusal(workbook(data=[*ROWS[:3], row, *ROWS[3:]]))
    assert message.startswith(f"sheet 'data', row 4, column {ROWS[0][column]!r}")


def test_two_sheets_of_curves_are_ambiguous(refusal):
    assert "any of 'a', 'b' could be the curve" in refusal(workbook(a=ROWS, b=ROWS))


def test_pickles_are_never_run(refusal, tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    objects = np.array([Touch(), Touch()])
    for data in (
        pickle.dumps(Touch()),
        written(np.save, objects),
        written(np.savez, t=[0, 1], purity=objects),
    ):
        assert "never loaded" in refusal(data)
    assert not (tmp_path / "ran").exists()


def test_dates_are_no_times(refusal):
    dates = np.arange(4).astype("datetime64[ns]")
    assert "not a finite number" in refusal(written(np.savez, t=dates, purity=PURITY))


@pytest.mark.parametrize("form", ["sheet", "compressed npz", "npy"])
def test_a_file_cut_short_is_refused(refusal, form):
    data = FORMS[form]()
    for length in (10, len(data) // 2, len(data) - 1):
        assert "damaged" in refusal(data[:length])


def test_archives_and_arrays_past_the_limits_are_refused(refusal):
    assert "unpacks to more than 64 MiB" in refusal(archive("t.npy", bytes(64 * 2**20 + 1)))
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
    assert "more than 4000000 values" in refusal(
        written(np.lib.format.write_array_header_1_0, header)
    )


def test_other_archives_are_named(refusal):
    assert "unpack it" in refusal(archive("curve.csv", "t,purity\n0,1\n"))
    assert "damaged" in refusal(archive("xl/workbook.xml", "<"))
