import re
import shlex

import numpy as np
import pandas as pd
import pytest
from writers import edges

from sirlib.cli import main

CYRILLIC = "from,to\nсевер,восток\nвосток,юг\n".encode("cp1251")
NAMED = 'graph [ node [ id 0 name "a" ] node [ id 1 name "b" ] edge [ source 0 target 1 ] ]'


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"format": "csv"}, ValueError, "format must be one of 'edgelist'"),
        ({"format": 1}, TypeError, "format must be a string"),
        ({"format": "graphml"}, ValueError, "not valid GraphML"),
        ({"format": "matrix"}, ValueError, "needs rows of numbers"),
        ({"format": "pairs"}, ValueError, "needs a column of ties"),
        ({"format": "matrix", "columns": (0, 1)}, ValueError, "columns applies only"),
        ({"columns": (0, 1, 2)}, ValueError, "columns must be two"),
        ({"missing": b"NA"}, TypeError, "missing must list labels"),
        ({"missing": [["NA"]]}, TypeError, "missing must list labels"),
        ({"missing": list("abc")}, ValueError, "no vertices"),
        ({"encoding": "klingon"}, ValueError, "encoding must name a text encoding"),
        ({"encoding": "zip"}, ValueError, "encoding must name a text encoding"),
        ({"header": 0}, TypeError, "header must be True or False, got 0"),
        ({"header": "no"}, TypeError, "header must be True or False, got 'no'"),
        ({"header": False, "columns": ("a", 1)}, ValueError, "with header=False the columns have"),
        ({"header": False, "weights": "b"}, ValueError, "with header=False the columns have"),
        ({"labels": "name"}, ValueError, "labels applies only"),
    ],
)
def test_a_bad_argument_is_named(read, options, error, message):
    with pytest.raises(error, match=message):
        read("a b\nb c\n", **options)


def test_a_format_that_the_file_contradicts(read):
    with pytest.raises(ValueError, match='this is GML; leave out format="edgelist"'):
        read(NAMED, format="edgelist")


def test_a_guessed_encoding_is_announced(read):
    read(CYRILLIC)
    assert "assumed Windows-1252" in read.notice and 'encoding="cp1251"' in read.notice
    assert read(CYRILLIC, encoding="cp1251") == edges("север-восток восток-юг")
    assert read.notice == ""


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (CYRILLIC, "utf-8", "line 2 is not in UTF-8"),
        ("a b\n".encode("utf-8-sig"), "cp1251", "marked as UTF-8"),
        ("、 東\n".encode("shift_jis"), None, "encoding="),
    ],
)
def test_a_wrong_encoding_is_refused(read, content, encoding, message):
    with pytest.raises(ValueError, match=message):
        read(content, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "flag", "result"),
    [
        ("1,2\n2,3\n3,4\n1,-1\n4,-2\n", "--missing", "4 vertices, 3 edges"),
        ("1,2\n2,3\n3,--\n", "--missing", "3 vertices, 2 edges"),
        (",1\n1,2\n,3\n", "--missing", "3 vertices, 1 edges"),
        ("1 2 3\n2 3\n3 4\n4 1\n", "--format", "4 vertices, 5 edges"),
        ('"a, b",c d\nAna,Bo\nBo,Cy\n', "--header", "3 vertices, 2 edges"),
        ("Ann,Bo\nP1,P2\nP2,P3\nP3,P4\n", "--no-header", "6 vertices, 4 edges"),
        (NAMED, "--labels", "2 vertices, 1 edges"),
        (CYRILLIC, "--encoding", "3 vertices, 2 edges"),
    ],
)
def test_the_command_suggests_a_flag_that_works(tmp_path, capsys, content, flag, result):
    path = tmp_path / "contacts.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    command = [str(path), "--infection-rate", "1", "--recovery-rate", "1", "--runs", "5"]
    main(command)
    message = capsys.readouterr().err
    assert not re.search(r"(?<!-)\b(columns|format|missing|encoding|labels|header)=", message)
    suggestion = re.findall(rf"{flag}(?:[= ](?:'[^']*'|[^\s);]+))?", message)[-1]
    assert main([*command, *shlex.split(suggestion)]) == 0
    output = capsys.readouterr()
    assert result in output.out and flag not in output.err


def test_the_commands_flags(tmp_path, capsys):
    path = tmp_path / "contacts.txt"
    path.write_text("1,2\n2,-1\n3,-2\nNA,4\n")
    rates = ["--infection-rate", "1", "--recovery-rate", "1", "--runs", "5"]
    assert main(["--missing", "-1,-2", "--missing", "NA", str(path), *rates]) == 0
    assert "4 vertices, 1 edges" in capsys.readouterr().out
    assert main([str(path), "--format", "csv", *rates]) == 1
    assert "--format must be one of" in capsys.readouterr().err
    assert main(["--degrees", "poisson:3", "-n", "9", "--missing", "", *rates]) == 1
    assert "--missing applies only to a file" in capsys.readouterr().err
    assert main(["--degrees", "poisson:3", "-n", "9", "--no-header", *rates]) == 1
    assert "--no-header applies only to a file" in capsys.readouterr().err


@pytest.mark.parametrize("columns", [range(1, 3), np.array([1, 2]), pd.Index(["p", "q"])])
def test_columns_in_any_sequence(read, columns):
    assert read("o,p,q\n1,2,3\n", columns=columns, missing=None) == edges("2-3")
