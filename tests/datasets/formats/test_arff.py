from pathlib import Path

import pytest
from helpers import dataset
from scipy import sparse

from pnbench.errors import InputError

HEADER = "@attribute a numeric / @attribute b numeric / @attribute class {no,yes}"
ROWS = "1.5,0,no / 0,2,yes"


def read(header=HEADER, rows=ROWS, **options):
    Path("a.arff").write_text(f"@relation r / {header} / @data / {rows}\n".replace(" / ", "\n"))
    data = dataset(path="a.arff", **options)
    return (data.X.toarray() if sparse.issparse(data.X) else data.X).tolist(), data.y.tolist()


@pytest.mark.parametrize(
    "first",
    [
        "@attribute date numeric",
        "@attribute 'the date of birth' REAL",
        '@attribute "50% {of it}" integer',
        "@attribute 'it\\'s' numeric",
        "@ATTRIBUTE\ta\tinteger\t[0, 10]",
        "@attribute a real[0.0,9.5]",
        "@attribute a numeric (0,Inf]",
        "  @attribute a numeric % a remark, with an apostrophe's risk",
        "@attribute a{0, 1.5}",
        "% a remark /  / @attribute a numeric {1}",
    ],
)
def test_every_way_to_declare_an_attribute(first):
    assert read(HEADER.replace("@attribute a numeric", first)) == read()


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        "1.5\t0\tno / 0 2 yes",
        "1.5, 0, 'no' % a remark /  / % another / 0,\"2\",yes,",
        "1.5,0,no,{1} / {1 2, 2 yes}, {1.0}",
        "{0 1.5} / {2 'yes', 1 2} % a remark",
    ],
)
def test_every_way_to_write_a_row(rows):
    assert read(rows=rows) == ([[1.5, 0], [0, 2]], ["no", "yes"])


def test_a_sparse_row_leaves_out_the_first_value_of_a_nominal_attribute():
    header = "@attribute a {3,4} / @attribute b {false,true} / @attribute class {2,1}"
    assert read(header, "{} / {0 4, 1 true, 2 1}") == ([[3, 0], [4, 1]], [2, 1])


def test_dates_and_strings_can_be_left_out():
    header = f'@attribute t date "yyyy-MM-dd HH:mm" / @attribute s string / {HEADER}'
    rows = "\"2001-04-03 12:12\",'x, y',1.5,0,no / ?,z,0,2,yes"
    assert read(header, rows, drop_columns=["t", "s"]) == read()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rows": "1,2,maybe"}, "line 6: .*'maybe' is not a declared value of 'class'"),
        ({"rows": "1,2,no / 1,,no"}, "line 7: .*2 values for 3 attributes.*written as"),
        ({"rows": "1,2,'no"}, "line 6: .*not closed"),
        ({"rows": "1,2,no,{5}"}, "line 6: .*the weight 5"),
        ({"rows": "{3 1}"}, "line 6: .*index '3' is not from 0 to 2"),
        ({"rows": "{0 1, 0 2}"}, "line 6: .*duplicate index 0"),
        ({"rows": "{0 1, 1"}, "line 6: .*pairs"),
        ({"rows": "{0 1} / {1 ?}"}, "data row 2, column 2: .*missing"),
        ({"rows": "1x,2,no"}, "data row 1, column 1: .*not a number"),
        ({"header": "@attribute a float"}, "line 2: .*type of 'a' is 'float'"),
        ({"header": "@attribute bag relational"}, "line 2: .*flat tables"),
        ({"header": "@attribute a {x, y"}, "line 2: .*closing brace"),
        ({"header": "attribute a real"}, "line 2: .*expected @attribute"),
    ],
)
def test_a_fault_is_named_with_its_line(changes, words):
    with pytest.raises(InputError, match=f"a.arff, {words}"):
        read(**changes)
