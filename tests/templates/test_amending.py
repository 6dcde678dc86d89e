from pathlib import Path

import pytest

from probgen.common.errors import InputError
from probgen.problems.format.loading import read_with_includes

SHARED = {"member": [{"name": "AB", "E": "E_1"}, {"name": "BC"}], "load": [{"node": "B", "force": "P"}]}


def merged(**own):
    files = {"_shared": SHARED, "scenario": {"include": ["_shared"], **own}}
    return read_with_includes(Path("scenario.toml"), lambda path: files[path.stem])


def test_an_entry_is_amended_by_its_name_or_its_node():
    data = merged(member=[{"amend": "AB", "alpha": "alpha_1"}], load=[{"amend": "B", "force": "2 * F"}])
    assert data["member"] == [{"name": "AB", "E": "E_1", "alpha": "alpha_1"}, {"name": "BC"}]
    assert data["load"] == [{"node": "B", "force": "2 * F"}]
    assert SHARED["member"][0] == {"name": "AB", "E": "E_1"}


def test_amending_what_is_not_there_is_refused():
    with pytest.raises(InputError, match="'CD'"):
        merged(member=[{"amend": "CD", "alpha": "alpha_3"}])


def test_an_entry_with_the_name_of_an_included_one_amends_it():
    data = merged(member={"AB": {"alpha": "alpha_1"}, "CD": {"E": "E_3"}})
    assert data["member"] == [
        {"name": "AB", "E": "E_1", "alpha": "alpha_1"},
        {"name": "BC"},
        {"name": "CD", "E": "E_3"},
    ]


def test_included_entries_stand_where_a_table_says():
    data = merged(member={"OA": {"E": "E_0"}, "include": "_shared", "BC": {"E": "E_2"}})
    assert [(it["name"], it["E"]) for it in data["member"]] == [("OA", "E_0"), ("AB", "E_1"), ("BC", "E_2")]
