import random

import pytest

from incparse.limits import MAX_FILE_BYTES
from incparse.text.decoding import UnreadableFile, decode, read_text

TEXT = "café ‘au’ lait\r\nsecond\rthird\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [TEXT + "😀", ""])
def test_a_byte_order_mark_names_the_encoding_and_is_dropped(encoding, text):
    assert decode(("\ufeff" + text).encode(encoding), "f") == (text, encoding, False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [TEXT, "a", "собака видит кошку\n", "犬が猫を見た。\n"])
def test_unicode_needs_no_mark(encoding, text):
    assert decode(text.encode(encoding), "f") == (text, encoding, False)


def test_single_byte_encodings_are_guesses():
    assert decode(TEXT.encode("cp1252"), "f") == (TEXT, "cp1252", True)
    assert decode(b"caf\xe9\x81", "f") == ("café\x81", "latin-1", True)


@pytest.mark.parametrize(
    "data",
    [
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        bytes(64),
        b"some words\n\0and others",
        random.Random(0).randbytes(4000),
        random.Random(0).randbytes(4000).replace(b"\0", b""),
    ],
    ids=["image", "zeros", "stray zero", "noise", "noise without zeros"],
)
def test_binary_data_is_refused(data):
    with pytest.raises(UnreadableFile, match=r"^blob: is a binary file"):
        decode(data, "blob")


def test_damage_after_a_mark_is_located():
    with pytest.raises(UnreadableFile, match="marked as UTF-8 but is damaged at byte 5, on line 2"):
        decode(b"\xef\xbb\xbfa\r\xff", "f")


def test_a_stray_zero_is_located():
    with pytest.raises(UnreadableFile, match="line 3 has a zero byte"):
        decode(b"one\r\ntwo\r\n" + "three".encode("utf-16"), "f")


def test_a_stray_byte_leaves_the_rest_of_utf8_as_it_is():
    assert decode(TEXT.encode() + "don’t".encode("cp1252"), "f") == (TEXT + "don’t", "utf-8", True)


def test_a_code_page_that_is_utf8_by_chance_in_one_place_is_still_a_code_page():
    text = "„Gruß“ für"
    assert decode(text.encode("cp1252"), "f") == (text, "cp1252", True)


def test_a_file_keeps_its_line_ends(tmp_path):
    path = tmp_path / "naïve text.txt"
    path.write_bytes(TEXT.encode())
    assert read_text(path).text == TEXT


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent", "no such file"),
        ("", "is a folder"),
        ("huge", "too large"),
        ("a\0b", "not a valid file name"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, name, cause):
    with open(tmp_path / "huge", "wb") as sparse:
        sparse.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(UnreadableFile, match=cause) as refusal:
        read_text(tmp_path / name)
    assert str(refusal.value).startswith(str(tmp_path / name))
