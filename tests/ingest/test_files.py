import gzip
import os
import re
import subprocess
import sys

import numpy as np
import pytest

from pied_core.errors import InputError
from pied_core.ingest.amplitudes import read_amplitudes
from pied_core.ingest.formats.plain_text import read_text
from pied_core.ingest.sources import read_measured

TEXT = "γ,t\n1,0\n0.5,2.5\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_in_any_form(saved, mark, encoding, line_end):
    path = saved((mark + TEXT.replace("\n", line_end)).encode(encoding))
    assert read_text(path, limit=1000) == TEXT


def test_a_code_page_is_assumed_aloud_or_named(read):
    assumed = read("Pureté,Temps\n1,0\n0.5,2.5\n".encode("cp1252"))
    named = read(TEXT.encode("cp1253"), encoding="cp1253")
    assert assumed.curve.purity.tolist() == named.curve.purity.tolist() == [1, 0.5]
    assert "--encoding" in assumed.notices[0]
    assert named.notices == ()


def test_unclear_names_in_a_code_page_point_to_the_encoding(refusal):
    assert "--encoding" in refusal("Время;Чистота;Ошибка\n0;1;.1\n2;.5;.1".encode("cp1251"))


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"", None, "empty"),
        (b"\xef\xbb\xbf \n", None, "empty"),
        (bytes(range(256)), None, "binary"),
        (TEXT.encode() + bytes(99), None, "damaged"),
        (TEXT.encode("utf-16")[:-1], None, "not valid 'utf-16'"),
        (gzip.compress(TEXT.encode()), None, "unpack it"),
        (b"\xd0\xcf\x11\xe0", None, "save it as CSV or xlsx"),
        (TEXT.encode(), "ascii", "--encoding"),
        (TEXT.encode(), "klingon", "'klingon' is not known"),
        (TEXT.encode(), "zlib", "'zlib' is not known"),
    ],
    ids=range(10),
)
def test_what_is_not_text_is_refused(refusal, data, encoding, message):
    assert message in refusal(data, encoding=encoding)


def test_what_is_not_a_file_is_refused(tmp_path):
    paths = {tmp_path: "folder", tmp_path / "no": "no such file", "a\0": "no such file"}
    for path, message in paths.items():
        with pytest.raises(InputError, match=message):
            read_text(path, limit=100)


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_a_pipe_is_read_up_to_the_limit():
    def through_pipe(limit):
        source, sink = os.pipe()
        os.write(sink, b"12345")
        os.close(sink)
        with os.fdopen(source):
            return read_text(f"/dev/fd/{source}", limit=limit)

    assert through_pipe(5) == "12345"
    with pytest.raises(InputError, match="limit of 4 bytes"):
        through_pipe(4)


def test_files_past_the_limits_are_refused(refusal, saved):
    assert "more than 1000000 lines" in refusal("0,1\n" * 1_000_001)
    assert "more than 1000 columns" in refusal(("0," * 1001 + "\n") * 4)
    assert "more than 4000000 values" in refusal("[[" + "0," * 4_000_001)
    path = saved("")
    os.truncate(path, 64 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_measured(path)


def test_the_largest_real_curve_reads(read):
    t = np.linspace(0, 10 * np.pi, 512**2 // 2 + 1)
    curve = read("t,purity\n" + "".join(f"{time!r},0.5\n" for time in t.tolist())).curve
    assert np.array_equal(curve.t, t)


def test_openpyxl_waits_until_it_is_needed():
    script = "import sys, pied_core.ingest.sources; print('openpyxl' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


@pytest.mark.parametrize(
    "text",
    [
        "[3, [1, 2], [0, -0.5]]",
        '["3", "1+2j", "-0.5j"]',
        '// mine\n[3.0, "(1 + 2i)", {"re": 0, "im": "−0.5"},]',
        '{"amplitudes": [3, "1+2*I", ["0", "-.5"]]}',
    ],
)
def test_amplitudes_are_parsed_and_not_normalised(saved, text):
    assert read_amplitudes(saved(text.encode("utf-16"))) == (3, 1 + 2j, -0.5j)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1, null]", "amplitude 2 is None"),
        ("[1, true]", "amplitude 2 is True"),
        ("[1, NaN]", "amplitude 2 is nan"),
        ('[1, "1 2"]', "amplitude 2 is '1 2'"),
        ('[1, "1,2"]', "amplitude 2 is '1,2'"),
        ("[[1, 2, 3]]", "amplitude 1 is [1, 2, 3]"),
        ('[[1, "2j"]]', "amplitude 1"),
        ("[1" + "0" * 400 + "]", "amplitude 1"),
        (str([1] * 257), "at most 256"),
        ("[]", "no list of amplitudes"),
        ("[1, 2]\n[3, 4]", "one JSON list"),
        ("[1, 2", "not valid JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_amplitudes_are_refused(saved, text, message):
    with pytest.raises(InputError, match=rf"state\.json: .*{re.escape(message)}"):
        read_amplitudes(saved(text, "state.json"))
