import gzip
import re

import pytest

from uavmarket.market.errors import InputError
from uavmarket.scenarios.tables.text import MAX_MEGABYTES, read_text

TEXT = 'name = "Café Zürich"\nload = 4.5\n'


@pytest.fixture
def read(tmp_path):
    def read(data):
        path = tmp_path / "mine.toml"
        path.write_bytes(data)
        return read_text(path)

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_reads_the_same_with_or_without_a_mark(read, encoding, mark):
    assert read((mark + TEXT).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", TEXT),
        ("cp1252", "Density per km²;Price (€);£5\n"),
        ("cp1252", "São João – estação\n"),
        ("cp1250", "Łódź;Gdańsk\n"),
        ("cp1251", "Север;Юг\n"),
        ("cp850", TEXT),
        ("cp850", "Density per km²\n"),
        ("mac-roman", "Zürich;Genève;Málaga\n"),
        ("cp932", "東京ソフト,大阪\n"),
        ("gbk", "北京,上海,用户数\n"),
    ],
)
def test_legacy_code_pages_keep_their_letters(read, encoding, text):
    assert read(text.encode(encoding)) == text


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_every_line_end_becomes_a_newline(read, end):
    assert read(TEXT.replace("\n", end).encode() + b"\x1a") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"PK\x03\x04\x14\x00", r"\.xlsx.*save the sheet as CSV"),
        (gzip.compress(b"load\n4\n"), "unpack it"),
        (bytes(range(256)), "binary"),
        (TEXT.encode("utf-16")[:-1], "line 2.*UTF-16"),
        (TEXT.encode() + b"# caf\xe9\n", "line 3.*changes its encoding"),
    ],
    ids=range(7),
)
def test_what_is_not_text_is_refused_by_name(read, data, cause):
    with pytest.raises(InputError, match=rf"mine\.toml.*{cause}"):
        read(data)


def test_a_missing_file_and_a_folder_are_refused_by_name(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match=re.escape(f"{tmp_path} is a folder")):
        read_text(tmp_path)


def test_a_file_over_the_limit_is_refused_with_the_limit(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(MAX_MEGABYTES * 1_000_000 + 1)
    with pytest.raises(InputError, match=f"limit of {MAX_MEGABYTES} MB"):
        read_text(path)
