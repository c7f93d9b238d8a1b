"""Each row of a file is read, or the file is refused."""

import contextlib
import csv
import io
import random

import openpyxl
import pytest

from locant.instances.errors import InputError
from locant.instances.readers.tables import delimited

NAMES = ["Ash", "Big Shop", "a, b", 'the "old" one', "two\nlines", "x;y", "Zürich", "O'Neil", ""]


def random_file(rng):
    """A table whose x counts its rows, in some dialect."""
    n, separator = rng.randint(2, 70), rng.choice(",;\t|")
    order = rng.sample(["name", "x", "y", "note"], 4)
    mark = "," if separator == ";" and rng.random() < 0.5 else "."
    rows = [
        {
            "name": rng.choice(NAMES),
            "x": k,
            "y": f"{rng.randint(0, 99)}{mark}5",
            "note": rng.choice(NAMES[:2]),
        }
        for k in range(n)
    ]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
    writer = csv.DictWriter(
        text := io.StringIO(), order, delimiter=separator, quoting=quoting, lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue(), n, separator


def damaged(text, separator, rng):
    """Stray and lost quotes, ditto marks and stray separators, below the header."""
    start = text.index("\n") + 1
    for _ in range(rng.randint(1, 3)):
        kind, words = (
            rng.random(),
            [k for k in range(start, len(text)) if text.startswith("Ash", k)],
        )
        quotes = [k for k in range(start, len(text)) if text[k] == '"']
        if kind < 0.5 and words:
            at = rng.choice(words)
            text = text[:at] + rng.choice(['"', '"Ash', 'Ash"']) + text[at + 3 :]
        elif kind < 0.7 and quotes:
            at = rng.choice(quotes)
            text = text[:at] + text[at + 1 :]
        else:
            at = rng.randrange(start, len(text))
            text = text[:at] + rng.choice(['"', '"', separator]) + text[at:]
    return text


@pytest.mark.parametrize("large", [False, True])
def test_random_dialects_and_damage_lose_no_row(read, monkeypatch, large):
    monkeypatch.setattr(delimited, "_LARGE", 0 if large else 10**9)
    monkeypatch.setattr(delimited, "_PIECE", 200)
    survived = 0
    for seed in range(400):
        text, n, separator = random_file(rng := random.Random(seed))
        end, encoding = rng.choice(["\n", "\r\n"]), rng.choice(["utf-8", "utf-16", "cp1252"])
        assert read(text.replace("\n", end).encode(encoding)).data.points[:, 0].tolist() == [
            *range(n)
        ], seed
        with contextlib.suppress(InputError):
            assert read(damaged(text, separator, rng)).data.n == n, seed
            survived += 1
    assert 20 < survived < 380


@pytest.mark.parametrize(
    "start", [b"", b"PK\3\4", b"PAR1", b"\x93NUMPY", b"{", b"@relation", b"fgb\3"]
)
def test_noise_is_refused_or_read_without_a_traceback(read, start):
    pieces = [
        b",",
        b"\n",
        b'"',
        b"1",
        b".5",
        b"x",
        b"y",
        b" ",
        b"\t",
        b"\xe9",
        b"NA",
        b"from",
        b"to",
        b"km",
    ]
    refused = 0
    for seed in range(150):
        rng = random.Random(seed)
        try:
            read(start + b"".join(rng.choices(pieces, k=rng.randint(0, 40))))
        except InputError:
            refused += 1
    assert refused > 75


def test_a_stray_quote_is_seen_beside_a_cell_of_two_lines(read):
    with pytest.raises(InputError, match="row 3 has a quote"):
        read('x|name|note|y\n0|a|b|7\n1|"two\nlines"|"Ash|8\n2|c|Shop"|9\n')
    assert read('name,memo,x,y\nA,"1, Elm St, Ely\nCambs, UK",0,0\nB,,1,1\n').data.n == 2


def test_ditto_marks_name_their_row(read):
    with pytest.raises(InputError, match="row 3 has a quote that is not closed, or a ditto mark"):
        read('town\tx\ty\nBath\t0\t0\n"\t1\t1\n"\t2\t2\nWells\t3\t3\n')


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Казань"]),
        ("cp932", ["東京都", "さいたま市", "名古屋市", "つくば市", "ニセコ町"]),
        ("gb18030", ["北京市", "上海市", "广州市", "重庆市", "乌鲁木齐"]),
        ("cp949", ["서울특별시", "부산광역시", "인천광역시", "대구광역시", "제주도"]),
        ("cp1252", ["Mâcon", "Köln", "São João", "Århus", "Peñón"]),
    ],
)
def test_code_pages_are_detected_and_named(read, encoding, names):
    text = "name,x,y\n" + "".join(f"{name},{k},0\n" for k, name in enumerate(names))
    source = read(text.encode(encoding))
    assert source.labels.points.names.to_list() == names
    assert "encoding= names another" in source.notes[1]


def saved(tmp_path, change, rows=(("x", "y", "memo"), (0, 0), (1, 1), (2, 2))):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(tmp_path / "a.xlsx")


def test_a_formula_without_a_value_is_refused_where_it_counts(read, tmp_path):
    saved(tmp_path, lambda book: book.active.append(["=A4+1", "=B4+1"]))
    for keys in ({}, {"missing": "skip"}, {"metric": "precomputed"}, {"metric": "hamming"}):
        with pytest.raises(InputError, match="A5 is a formula with no stored value"):
            read(None, "a.xlsx", **keys)
    saved(tmp_path, lambda book: book.active.cell(2, 3, "=A2"))
    assert read(None, "a.xlsx").labels.points.others[0][1].to_list() == ["", "", ""]


def test_hidden_sheets_and_rows_and_other_sheets_are_told_of(read, tmp_path):
    def change(book):
        book.create_sheet("Old", 0).append([9, 9])
        book.create_sheet("Notes", 1).append(["Read me"])
        book["Old"].sheet_state, book.active = "hidden", 2
        book.active.row_dimensions[3].hidden = True

    saved(tmp_path, change)
    source = read(None, "a.xlsx")
    assert source.data.n == 3
    assert source.notes[1:] == (
        "sheet 'Sheet' is read; sheet= picks another of Old (hidden), Notes",
        "hidden or filtered rows are included: 3",
    )
    saved(tmp_path, lambda book: book.create_sheet("Notes", 0).append(["Read me"]))
    with pytest.raises(InputError, match="sheet= picks another of Sheet"):
        read(None, "a.xlsx")


@pytest.mark.parametrize(
    ("cell", "message"), [("XFD900000", "XFD900000 is far"), ("A900000", "row 900000")]
)
def test_a_far_cell_is_named(read, tmp_path, cell, message):
    saved(tmp_path, lambda book: book.active.__setitem__(cell, 1))
    with pytest.raises(InputError, match=message):
        read(None, "a.xlsx")
