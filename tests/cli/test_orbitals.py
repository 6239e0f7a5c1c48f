import json

import pytest

from chemsynth.cli.application import run
from chemsynth.cli.flags import last_values, listed_values
from chemsynth.core.errors import InputError


def test_the_table_shows_what_the_flags_choose(capsys):
    assert run(["orbitals", "LiH", "--active", "2:1,2,5", "-q"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[3].split() == "1 -0.28570 2 A1 49% H2 s, 29% Li1 s active".split()  # noqa: SIM905
    assert run(["orbitals", "H 0 0 0; H 0 0 0.74", "--orbitals", "natural", "--json", "-q"]) == 0
    occupations = [row["occupation"] for row in json.loads(capsys.readouterr().out)]
    assert sum(occupations) == pytest.approx(2)
    assert 0.005 < occupations[1] < 0.05


@pytest.mark.parametrize("text", ["2:1,2,3,5", "2:1-3,5", "2,[1,2,3,5]", "(2, [1, 2, 3, 5])"])
def test_spellings_of_listed_orbitals(text):
    assert listed_values({"active": [text, "2,3"]}) == {"active": [(2, [1, 2, 3, 5]), (2, 3)]}


def test_a_basis_by_element_is_one_value():
    assert listed_values({"basis": ["O:6-31g(d,p),H=sto-3g", "3-21g,6-31g(d,p)"]}) == {
        "basis": [{"O": "6-31g(d,p)", "H": "sto-3g"}, "3-21g", "6-31g(d,p)"]
    }


@pytest.mark.parametrize(
    ("name", "text"),
    [("active", "2,1,5"), ("active", "2:5-1"), ("basis", "O:a,b"), ("basis", "O:a,O:b")],
)
def test_faulty_values_show_the_form(name, text):
    with pytest.raises(InputError, match=f"--{name} is .* as in"):
        last_values({name: [text]})
