import numpy as np
import pytest

from pied_core.errors import InputError
from pied_core.ingest.counts import SavedCounts

BATCHES = [[1, 0.5, 0.25], [0.9, 0.4, 0.35]]
WIDE = "0,1,0.9\n2.5,0.5,0.4\n5,0.25,0.35\n"
LONG = "5,0.35,{b}\n0,1,{a}\n2.5,0.4,{b}\n2.5,0.5,{a}\n0,0.9,{b}\n5,0.25,{a}\n"
DEVIATIONS = "t,mean,std\n0,1,0.06\n2.5,0.5,0.03\n"


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("t,purity,batch\n" + LONG.format(a=2, b=10), None),
        ("t,purity,Run ID\n" + LONG.format(a="mon", b="tue"), None),
        ("t,purity,day\n" + LONG.format(a=1, b=2), {"batch": "day"}),
        (LONG.format(a=1, b=2), {"batch": "3"}),
        ("t,purity_1,purity_2\n" + WIDE, None),
        ("Time,Batch 1,Batch 2\n" + WIDE, None),
        ("t,0,1\n" + WIDE, None),
        ("t,purity,purity\n" + WIDE, {"purity": "2,3"}),
        ("t,mon,tue\n" + WIDE, {"purity": "mon, tue"}),
        (WIDE, {"purity": "2,3"}),
        ("t,b1,b2,purity,std\n0,1,.9,.95,.07\n2.5,.5,.4,.45,.07\n5,.25,.35,.3,.07\n", None),
    ],
)
def test_batches_in_long_and_wide_form(read, text, columns):
    curve = read(text, columns=columns).curve
    assert curve.t.tolist() == [0, 2.5, 5]
    assert curve.batches.tolist() == BATCHES
    assert curve.error is None


def test_errors_of_batches_combine_to_that_of_their_mean(read):
    text = "batch,t,purity,err\n1,0,1,.03\n1,2,.5,.05\n2,0,1,.04\n2,2,.5,.12\n"
    np.testing.assert_allclose(read(text).curve.error, [0.025, 0.065])


@pytest.mark.parametrize(
    ("text", "error", "notice"),
    [
        (DEVIATIONS, [0.06, 0.03], "used whole"),
        ("# batches: 9\n" + DEVIATIONS, [0.02, 0.01], "divided by √9"),
        ("t,purity,sd,n_batches\n0,1,.06,4\n2.5,.5,.03,4\n", [0.03, 0.015], "divided by √4"),
        (",purity,purity\n,mean,std\nt,,\n0,1,0.06\n2.5,0.5,0.03\n", [0.06, 0.03], "used whole"),
        ("t,purity,std,sem\n0,1,.06,.02\n2.5,.5,.03,.01\n", [0.02, 0.01], "not used: 'std'"),
    ],
)
def test_a_standard_deviation_is_not_taken_for_a_standard_error(read, text, error, notice):
    found = read(text)
    np.testing.assert_allclose(found.curve.error, error)
    assert notice in " ".join(found.notices)


def test_a_column_named_by_the_user_is_taken_at_their_word(read):
    found = read("# batches: 9\n" + DEVIATIONS, columns={"error": "STD", "purity": "2"})
    assert found.curve.error.tolist() == [0.06, 0.03]


def test_a_run_number_for_each_point_is_no_batch(read):
    assert read("run,t,purity\n7,0,1\n8,2.5,0.5\n").curve.batches.tolist() == [[1, 0.5]]


def test_whole_times_are_no_index(read):
    curve = read("0 1 .01\n1 .5 .02\n2 .6 .01\n").curve
    assert (curve.t.tolist(), curve.purity.tolist()) == ([0, 1, 2], [1, 0.5, 0.6])


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("t,purity,Tr\n" + WIDE, None, "--column purity=NAME"),
        ("t,purity,purity\n" + WIDE, None, "'purity' (position 2), 'purity' (position 3)"),
        ("t,purity,purity.1\n" + WIDE, None, "--column purity=NAME"),
        ("t,purity_s1,purity_s2\n" + WIDE, None, "--column purity=NAME"),
        ("t,1-purity,γ²\n" + WIDE, None, "--column purity=NAME"),
        ("t,1 - Tr\n0,0\n2.5,0.5", None, "--column purity=NAME"),
        ("t,theory,mitigated\n" + WIDE, None, "--column purity=NAME"),
        ("T,time,purity\n" + WIDE, None, "--column t=NAME"),
        (",purity\n0,1\n1,0.5\n2,0.4\n", None, "--column t=NAME"),
        (WIDE, None, "--column t=NAME --column purity=NAME"),
        ("t,a,b\n" + WIDE, {"purity": "c"}, "no column 'c'"),
        ("t,a,b\n" + WIDE, {"purity": "4"}, "from 1 to 3"),
        ("t,a,b\n" + WIDE, {"t": "a", "purity": "2"}, "given twice"),
        ("t,purity\n0,1\n2,.5\n0,.9\n", None, "line 4 repeats the time 0 of line 2"),
        ("t,purity,day\n" + LONG.format(a=1, b=2), None, "--column batch=NAME"),
        ("t,purity,batch\n" + LONG.format(a=1, b=1), None, "in batch '1'"),
        ("t,purity,batch\n" + LONG.format(a=1, b=""), None, "line 2, column 'batch'"),
        ("t,purity,batch\n0,1,a\n2,.5,a\n0,1,b\n", None, "line 3: batch 'a' has the time 2, but"),
        ("t,purity,batch\n0,1,a\n2,.5,a\n0,1,b\n3,.5,b\n", None, "the same times"),
    ],
)
def test_real_ambiguity_is_refused_with_the_fix(refusal, text, columns, message):
    assert message in refusal(text, columns=columns)


def test_probabilities_of_outcomes_are_not_taken_for_purities(read):
    assert isinstance(read("t,P0,P1\n" + WIDE), SavedCounts)


def test_an_unknown_role_is_refused(read):
    with pytest.raises(InputError, match="'time' is no role"):
        read(WIDE, columns={"time": "1"})
