import pytest

from probgen.errors import InputError
from probgen.files import read_data_file


@pytest.mark.parametrize("piece", ["a.", '"a b" . ', "'a'."])
def test_a_key_of_endless_dots_is_refused_before_it_is_parsed(piece, tmp_path):
    (tmp_path / "deep.toml").write_text(f"{piece * 2000}b = 1", encoding="utf-8")
    with pytest.raises(InputError, match="nested too deeply"):
        read_data_file(tmp_path / "deep.toml")


def test_full_stops_in_text_and_numbers_are_no_such_key(tmp_path):
    (tmp_path / "long.toml").write_text(f'a = "{"Go on. " * 200}{"." * 200}"\nb = {[0.5] * 200}')
    assert read_data_file(tmp_path / "long.toml")["b"] == [0.5] * 200
