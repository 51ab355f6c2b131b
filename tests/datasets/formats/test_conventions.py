"""Headers, identifiers, labels and test files: what is decided, and that it is said."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, write_config

from pnbench.errors import InputError

X, Y = [[1.5, 2], [3, 4.5], [5, 6]], [0, 1, 1]


def saved(text, name="data.csv"):
    Path(name).write_text(text.replace(" / ", "\n") + "\n")
    return name


def read(text, name="data.csv", **options):
    data = dataset(path=saved(text, name), **options)
    return data.X.tolist(), None if data.y is None else data.y.tolist()


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{name},a,b,label / 7,1.5,2,0 / 3,3,4.5,1 / 90,5,6,1"
            for name in ("id", "Unnamed: 0", "row.names", "PassengerId", "sample_id", "", "#")
        ),
        "a,b,kind,ID / 1.5,2,0,p1 / 3,4.5,1,p2 / 5,6,1,p3",
        '"a" "b" "kind" / "7" 1.5 2 0 / "3" 3 4.5 1 / "90" 5 6 1',
        "a,b,kind / 0.5,1.5,2,0 / 0.5,3,4.5,1 / 7,5,6,1",
        '"900" "902" "class" / "7" 1.5 2 0 / "3" 3 4.5 1 / "90" 5 6 1',
        "900,902,class / 1.5,2,0 / 3,4.5,1 / 5,6,1",
        "900,902,grade / 1.5,2,0 / 3,4.5,1 / 5,6,1",
        "0,1,2 / 1.5,2,0 / 3,4.5,1 / 5,6,1",
        ",1,2,label / 0,1.5,2,0 / 1,3,4.5,1 / 2,5,6,1",
        ",1,2,3 / 0,1.5,2,0 / 1,3,4.5,1 / 2,5,6,1",
        "# made on a Monday / # y a b / 0 1.5 2 / 1 3 4.5 / # a remark in between / 1 5 6",
        "# y a b / 0,1.5,2 / 1,3,4.5 / 1,5,6",
        "# y,a,b / 0,1.5,2 / 1,3,4.5 / 1,5,6",
        ",7157,672,1956 / s1,1.5,2,0 / s2,3,4.5,1 / s3,5,6,1",
        '"","7157","672","1956" / "1",1.5,2,0 / "2",3,4.5,1 / "3",5,6,1',
        '"7157" "672" "1956" / "s1" 1.5 2 0 / "s2" 3 4.5 1 / "s3" 5 6 1',
        '"7157" "672" "1956" / "1" 1.5 2 0 / "2" 3 4.5 1 / "3" 5 6 1',
        "country,a,b,kind / Chad,1.5,2,0 / Peru,3,4.5,1 / Laos,5,6,1",
        "'label' 'a' 'b' / 0 1.5 2 / 1 3 4.5 / 1 5 6",
        "'label' 'a b' 'c, d' / '0' 1.5 2 / '1' 3 4.5 / '1' 5 6",
        "# 'label','a','b' / 0,1.5,2 / 1,3,4.5 / 1,5,6",
        "label,5' end,3' / 0,1.5,2 / 1,3,4.5 / 1,5,6",
        "# three words here / y,a,b / 0,1.5,2 / 1,3,4.5 / 1,5,6",
    ],
)
def test_the_right_value(text):
    assert read(text) == (X, Y)


def test_a_numeric_header_above_text_labels():
    for name in ("class", "variety"):
        found = read(f"900,902,904,{name} / .1,.2,.3,a / .2,.1,.5,b")
        assert found == ([[0.1, 0.2, 0.3], [0.2, 0.1, 0.5]], ["a", "b"])
    assert len(read("1,2,3,a / 4,5,6,b / 7,8,9,b")[0]) == 3


def test_pandas_default_header_above_few_columns():
    assert read("0,1,2 / 0.5,31,0 / 1.5,45,1") == ([[0.5, 31], [1.5, 45]], [0, 1])
    assert read("0,1 / 0.5,ham / 1.5,spam") == ([[0.5], [1.5]], ["ham", "spam"])
    for text in ("0,1,2 / 0,1,1 / 1,0,2", "0,1 / 0.5,0 / 1.5,1"):
        with pytest.raises(InputError, match=r"line 1: .* may be a header or a sample; set header"):
            read(text)
        assert [len(read(text, header=header)[0]) for header in (True, False)] == [2, 3]


def test_true_and_false_are_features_and_classes():
    text = "a,b,y / True,FALSE,true / false,TRUE,False / True,True,TRUE"
    assert read(text) == ([[1, 0], [0, 1], [1, 1]], ["True", "False", "True"])
    assert read(text.partition(" / ")[2], classes=[False, True])[1] == [-1, 1, -1]


def test_what_only_sounds_like_an_identifier_stays_and_any_can_be_kept():
    assert len(read("id,lipid,y / 1,1,0 / 1,2,1 / 2,3,1")[0][0]) == 2
    assert len(read("Id,a,y / 0.5,1,0 / 0.7,2,1")[0][0]) == 2
    late_repeat = " / ".join(f"{k % 300},1,0" for k in range(301))
    assert len(read(f"id,a,y / {late_repeat}")[0][0]) == 2
    for option in ({"keep_columns": ["id"]}, {"drop_columns": []}):
        assert read("id,a,y / 7,1,0 / 8,2,1", **option)[0] == [[7, 1], [8, 2]]


def test_drop_columns_by_name_or_number_in_any_format():
    text = "id,site,junk,a,b,kind,note / 1,x,9,1.5,2,0,u / 2,y,9,3,4.5,1,v / 3,x,9,5,6,1,w"
    assert read(text, drop_columns=["site", 3, -1]) == (X, Y)
    assert read("0 1:1.5 2:9 3:2 / 1 1:3 3:4.5 / 1 1:5 3:6", "d.svm", drop_columns=2) == (X, Y)
    np.save("a.npy", np.column_stack([[9, 9, 9], X, Y]))
    assert dataset(path="a.npy", drop_columns=[1]).X.tolist() == X


def test_large_class_numbers_stay_apart():
    found = read("1,1000001 / 2,1000002 / 3,1000003", classes=[1000001, 1000002])
    assert found == ([[1], [2]], [1, -1])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("a\tprice / 1.5\t250,000 / 2\t310,500", {}, "line 2: '250,000' is ambiguous, in column 2"),
        ("a\tprice / 1\t900 / 2\t1,250,000", {}, "line 3, column 2: .*thousands separators"),
        ("a;price / 1,5;250.000 / 2,5;3", {}, "line 2, column 2: .*thousands separators"),
        ("a\ty / " + "1\t2 / " * 300 + "1\t250,000", {}, "line 302, column 2: .*thousands"),
        ("1,2 1:1 2:3 / 3 1:2", {}, "line 1: '1,2' is several labels"),
        ("900,902,904,906 / .1,.2,.3,1 / .2,.1,.5,0", {}, "line 1: .*may be a header"),
        ("a,sex,y / 1,m,0 / 2,f,1 / 3,m,1", {}, "column 2: 'm' under 'sex' .*categories"),
        ("a,b,y / 1,2,0 / #DIV/0!,3,1", {}, "line 3, column 1: .*'a' .*spreadsheet error"),
        ("a,b,y / 1,2,0 / 1,3,#REF!", {}, "line 3, column 3: .*spreadsheet error"),
        ("a,b,y / 1,5 kg,0 / 2,6 kg,1", {}, "under 'b' .*a unit"),
        ("a,b,y / 1,12%,0 / 2,$6,1", {}, "under 'b' .*a unit"),
        ("a,b,y / 1,2020-01-31,0 / 2,2020-02-01,1", {}, "a date"),
        ("a,b,y / 1,2,0 / a,b,y / 3,4,1", {}, "line 3, .*header is repeated"),
        ("a,b,y / 1,2,0", {"drop_columns": ["bb"]}, "drop_columns: .*did you mean 'b'"),
        ("a,b,y / 1,2,0", {"drop_columns": [4]}, "drop_columns is 4, but"),
        ("id,a,y / 1,2,3 / 2,3,4 / Total,5,7", {}, "line 4: 'Total' is no sample"),
        ("a,b / 1 / 1,2,3 / 4,x,6", {"header": True}, "line 4, column 2"),
        ("1,2,3 / 2,1,3 / 3,3,1e999", {}, "line 3.*infinity"),
        ("id,y / 1,0 / 2,1", {}, "no column is left"),
        ("version https://git-lfs.github.com/spec/v1 / oid sha256:0 / size 9", {}, "Git LFS"),
        ('!Series_title\t"x" / !series_matrix_table_begin / "ID_REF"\t"GSM1"', {}, "GEO series"),
    ],
    ids=range(21),
)
def test_a_refusal_names_the_column_and_the_cause(text, options, words):
    with pytest.raises(InputError, match=f"data.txt.*{words}") as refusal:
        read(text, "data.txt", **options)
    assert ("label_column" in str(refusal.value)) == ("categories" in words)


@pytest.mark.parametrize(
    ("training", "test"),
    [
        ("a,b,y / 1,2,0", "b,a,y / 2.5,1.5,1"),
        ("id,kind,a,b / 1,0,1,2", "b,extra,kind,a / 2.5,x,1,1.5"),
        ("id,y,a,b / 1,0,1,2 / 2,0,1,2", "id,y,a,b / 5,1,1.5,2.5 / 5,1,1.5,2.5"),
        ("y,a,b / 0,1,2", "1,1.5,2.5"),
        ("a;b;y / 1,5;2;0", "a;b;y / 1,500;2,500;1"),
        ("900,902,class / .1,.2,0", "902,900,class / 2.5,1.5,1"),
    ],
)
def test_a_test_file_is_read_by_its_training_files_conventions(training, test):
    options = {"label_column": "kind"} if "kind" in training else {}
    unseen = dataset(path=saved(training), test=saved(test, "test.csv"), **options).test
    assert (unseen.X[0].tolist(), unseen.y[0]) == ([1.5, 2.5], 1)


def test_a_test_file_that_does_not_match_is_refused():
    with pytest.raises(InputError, match=r"test.csv: the training file's column 'b' is missing"):
        dataset(path=saved("a,b,y / 1,2,0"), test=saved("a,c,y / 1,2,0", "test.csv"))
    with pytest.raises(InputError, match=r"test.svm: it has the index 0"):
        dataset(path=saved("1 1:1 2:1", "train.svm"), test=saved("1 0:1", "test.svm"))


def test_info_the_run_and_the_report_say_what_was_read(cli):
    saved("id,outcome,age,smoker / 1,0,30,no / 2,1,40,yes / 3,1,35,no / 4,0,50,yes / 5,0,45,no")
    info = cli("data", "info", "data.csv").stdout
    run = cli("run", write_config(datasets=["data.csv"], solvers=["irpn"]), "--out", "out").stderr
    for text in (info, run, Path("out/report.html").read_text("utf-8").replace("&#39;", "'")):
        assert "column 4 'smoker', by default" in text
        assert "column 1 'id' (an identifier)" in text
        assert "line 1: id, outcome, age, smoker" in text
        assert "no (3), yes (2); yes is positive" in text
        assert "column 2 'outcome' is a feature" in text


def test_info_agrees_with_a_run_on_covariances_and_transposed_tables(cli):
    samples = pd.DataFrame(np.random.default_rng(0).random((9, 4)), columns=[*"abcd"])
    samples.cov().to_csv("S.csv")
    np.save("S.npy", samples.cov())
    samples.to_csv("samples.csv", index=False)
    samples.T.rename_axis("symbol").add_prefix("s").to_csv("genes.csv")
    for arguments, shape in [
        (["S.csv"], "4 × 4, a covariance"),
        (["S.npy"], "4 × 4, a covariance"),
        (["samples.csv", "--problem", "covariance"], "9 × 4"),
        (["{path: samples.csv, transpose: true}"], "4 × 9"),
        (["{path: genes.csv, transpose: true}"], "9 × 4"),
    ]:
        assert shape in cli("data", "info", *arguments).stdout


def test_hedenfalk_has_22_samples(cli, real_file):
    entry = f"{{path: {real_file('hedenfalk_3226x22.csv')}, transpose: true}}"
    assert "22 × 3226" in cli("data", "info", entry).stdout


@pytest.mark.parametrize("heading", ["variable", None])
@pytest.mark.parametrize("names", [["age", "dose"], ["age", "y", "dose"], [7157, 672, 1956]])
def test_a_correlation_matrix_as_pandas_writes_it(names, heading):
    table = pd.DataFrame(np.random.default_rng(0).random((9, len(names))), columns=names).corr()
    table.rename_axis(heading).to_csv("corr.csv")
    data = dataset(path="corr.csv")
    assert data.is_covariance
    assert table.to_numpy() == pytest.approx(data.X)


def test_a_first_sample_that_lacks_its_first_value_is_no_header():
    with pytest.raises(InputError, match="line 1, column 1: the cell is missing"):
        read(",2,0 / 3.5,4.5,1 / 5,6,1")
