import pytest
from pyscf import fci
from pyscf.tools import fcidump

import chemsynth as cs
from tests.chemistry.references import WATER, mean_field, no_warning


@pytest.fixture
def with_header(tmp_path):
    def written(settings):
        path = tmp_path / "f"
        fcidump.from_scf(mean_field(WATER, symmetry=True), path, molpro_orbsym=True)
        path.write_text(path.read_text().replace("ISYM=1,", settings))
        return path

    return written


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("IGENERAL=1,", "spin-orbital"),
        ("igeneral=\n 1,", "spin-orbital"),
        ("ST=1,", "similarity"),
        ("ICMPLX=1,", "complex"),
        ("SYMLZ=0,0,1,-1,3*0,", "complex"),
        ("ISYM=2,", "ISYM=2, and no low determinant"),
    ],
)
def test_flags_that_change_the_meaning_are_refused(with_header, settings, message):
    with pytest.raises(cs.InputError, match=message):
        cs.load(with_header(settings))


def test_an_unknown_flag_is_named_unless_it_is_off(with_header):
    with pytest.warns(UserWarning, match="ISCALED .* ignored"):
        cs.load(with_header("ISCALED=2,"))
    with no_warning():
        cs.load(with_header("IGENERAL=0, UHF=.FALSE., ISCALED=0, PNTGRP=C2V, SYMLZ=7*0,"))


@pytest.mark.parametrize(("number", "name"), [(2, "B1"), (3, "B2")])
@pytest.mark.filterwarnings("ignore:.*leads to an excited state")
def test_the_symmetry_of_the_state_is_honoured(with_header, number, name):
    problem = cs.load(with_header(f"NELEC=9, MS2=1, ISYM={number},"))
    expected = fci.FCI(mean_field(WATER, symmetry=True)).kernel(nelec=(5, 4), wfnsym=name)[0]
    assert problem.exact_energy(same_symmetry=True) == pytest.approx(expected, abs=1e-8)
