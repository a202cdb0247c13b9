import pytest
from writers import edges

TRIANGLE, PATH = edges("1-2 2-3 3-1"), edges("1-2 2-3 3-4")


@pytest.mark.parametrize("form", ["{}.0", "{}.00", "{},0", "{}.000000000000000000e+00"])
def test_a_column_saved_as_floats_splits_no_vertex(read, form):
    assert read("".join(f"{a};{form.format(b)}\n" for a, b in ["12", "23", "34"])) == PATH
    assert "saved as floats" in read.notice


def test_long_and_round_numbers_keep_their_digits(read):
    big = 2**53 + 1
    assert read(f"1,{big}.0\n{big},1.0\n{big - 1},1.0\n") == edges(f"1-{big} 1-{big - 1}")
    assert read("100000,5\n5,7\n7,1e+05\n") == edges("100000-5 5-7 7-100000")


@pytest.mark.parametrize(
    "content", ["007,7.0\n7,8.0\n", "1.0,2.0\n2.0,3.0\n", "1,1.0\n1,1.1\n", "1.1,1.10\n1.10,2\n"]
)
def test_numbers_that_may_differ_stay_apart(read, content):
    read(content)
    assert len(read.labels) == 3 and content.partition(",")[0] in read.labels


def test_both_spellings_in_one_column_are_pointed_out(read):
    read("1,2\n2.0,3\n3,2.0\n")
    assert "kept 2 and 2.0 as two vertices" in read.notice


def test_labels_rounded_by_a_spreadsheet_are_pointed_out(read):
    read("1.23457E+11,5\n5,6\n")
    assert "'1.23457E+11', which a spreadsheet may have rounded" in read.notice


@pytest.mark.parametrize("space", ["\xa0", "\u2009", "\u200b", "\u200e", "\u3000", "\ufeff", " "])
@pytest.mark.parametrize("form", ['"{0}2"', '"2{0}"'])
@pytest.mark.parametrize("separator", [",", " "])
def test_an_invisible_space_splits_no_vertex(read, space, form, separator):
    assert read(f"1,2\n{form.format(space)},3\n3,1\n".replace(",", separator)) == TRIANGLE


@pytest.mark.parametrize("other", ["Zoë\xa0Li", "Zoë  Li", "Zoe\u0308 Li"])
def test_names_that_look_alike_are_one(read, other):
    assert read(f"Ana,Zoë Li\n{other},Bo\nBo,Ana\n") and read.labels == ["Ana", "Zoë Li", "Bo"]
    assert "as they look" in read.notice


def test_a_name_with_one_spelling_keeps_it(read):
    assert read("Ana,Zoë\xa0Li\nAna,Bo\n") and read.labels == ["Ana", "Zoë\xa0Li", "Bo"]


@pytest.mark.parametrize(
    "code", ["-1", "-99", "NA", "N/A", "#N/A", "#REF!", "nan", "NULL", "?", "refused", "999"]
)
@pytest.mark.parametrize("form", ["{},{}", "{1}\t{0}"])
def test_a_code_is_pointed_out_and_dropped_on_request(read, code, form):
    rows = [(1, 2), (2, 3), (3, 4), (1, code), (5, code)]
    content = "".join(form.format(*row) + "\n" for row in rows)
    assert len(read(content)) == 5 and f'missing=["{code}"]' in read.notice
    assert read(content, missing=[code]) == PATH and sorted(read.labels) == list("12345")
    assert "dropped 2 pairs with a missing end" in read.notice


def test_a_suggestion_keeps_the_codes_already_given(read):
    content = "1,2.0\n2,3.0\n3,4.0\n1,-1.0\n3,-2.0\n"
    read(content, missing=-1)
    assert 'missing=["-1", "-2"]' in read.notice
    assert read(content, missing=(-1, -2)) == PATH


@pytest.mark.parametrize(
    "content",
    [
        "101,102\n102,103\n103,0\n104,101\n",
        "a,b\nb,c\nc,0\n",
        "id,infected_by\n1,0\n2,1\n3,1\n",
    ],
)
def test_a_zero_that_stands_out_is_pointed_out(read, content):
    read(content)
    assert 'missing=["0"]' in read.notice


@pytest.mark.parametrize(
    "content",
    ["0,1\n0,2\n0,3\n2,3\n", "97,98\n98,99\n99,100\n", "-2,-1\n-1,-3\n-3,1\n", "Nan,Nat\nNat,Na\n"],
)
def test_ordinary_labels_are_not_taken_for_codes(read, content):
    read(content)
    assert read.notice == ""


@pytest.mark.parametrize("top", ["", "infector,infectee\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("blank", ["", '""', "\xa0"])
def test_a_blank_end_has_a_way_on(read, top, separator, blank):
    content = f"{top}{blank},1\n1,2\n2,3\n3,4\n{blank},5\n".replace(",", separator)
    with pytest.raises(ValueError, match=rf'line {1 + bool(top)} lacks an end.*missing=\[""\]'):
        read(content)
    assert read(content, missing=[""]) == PATH and read.labels == list("12345")


@pytest.mark.parametrize("other", ["BO", "Bo.", "Ｂｏ"])
def test_labels_that_may_be_misspelled_stay_apart_and_are_pointed_out(read, other):
    assert read(f"Ana,Bo\nAna,Cy\nCy,{other}\n") == edges(f"Ana-Bo Ana-Cy Cy-{other}")
    assert f"kept 'Bo' and '{other}' as two vertices" in read.notice
