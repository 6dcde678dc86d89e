import pytest

from probgen.common.errors import InputError
from probgen.common.files import read_data_file, write_atomically


@pytest.mark.parametrize("piece", ["a.", '"a b" . ', "'a'."])
def test_a_deeply_dotted_key_is_refused_before_it_is_parsed(piece, tmp_path):
    (tmp_path / "deep.toml").write_text(f"{piece * 2000}b = 1", encoding="utf-8")
    with pytest.raises(InputError, match="nested too deeply"):
        read_data_file(tmp_path / "deep.toml")


def test_full_stops_in_text_and_numbers_are_not_dotted_keys(tmp_path):
    (tmp_path / "long.toml").write_text(f'a = "{"Go on. " * 200}{"." * 200}"\nb = {[0.5] * 200}')
    assert read_data_file(tmp_path / "long.toml")["b"] == [0.5] * 200


@pytest.mark.parametrize("below", ["out.pdf", "deeper/out.pdf"])
def test_a_file_in_the_place_of_a_folder_is_named_and_kept(tmp_path, below):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match=r"out\.pdf: cannot be written: a file has the name"):
        write_atomically(tmp_path / "notes" / below, b"new")
    assert (tmp_path / "notes").read_text() == "mine"


def test_an_impossible_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a valid file name"):
        read_data_file(tmp_path / "a\0.toml")
