import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import ao2mo, fci, mcscf
from pyscf.tools import fcidump

import chemsynth as cs
from tests.chemistry.references import H2_ENERGIES, WATER, energies, mean_field

HEADER = "&FCI NORB=2,NELEC=2,MS2=0,\n ORBSYM=1,5,\n ISYM=1,\n&END\n"
RECORDS = [
    (0.6744887664, 1, 1, 1, 1),
    (0.1812888082, 2, 1, 2, 1),
    (0.6634680964, 2, 2, 1, 1),
    (0.6973937674, 2, 2, 2, 2),
    (-1.2524635736, 1, 1, 0, 0),
    (-0.4759487152, 2, 2, 0, 0),
    (0.7137539937, 0, 0, 0, 0),
]
BODY = "".join(" ".join(map(str, record)) + "\n" for record in RECORDS)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("fcidump") / "FCIDUMP"

    def problem(content, encoding="utf-8", **options):
        path.write_bytes(content.encode(encoding))
        return cs.load(path, **options)

    return problem


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    header=st.sampled_from(
        [
            HEADER,
            "title\n $fci norb = 2 nelec = 2 $end\n",
            " &FCI NORB=  2,NELEC= 2,MS2= 0, ! Molpro\n ORBSYM=2*1,\n IUHF=0\n /\n",
            "&FCI\nNORB=2,\nNELEC=2,\nMS2=0,\nUHF=.FALSE.,\nORBSYM=1,5,\nISYM=1,\nPNTGRP=D2h\n&END\n",
        ]
    ),
    records=st.permutations([*RECORDS, (-0.578, 1, 0, 0, 0), (0.1812888082, 1, 2, 2, 1)]),
    exponent=st.sampled_from("EeDd"),
    gap=st.sampled_from([" ", "\t", "    ", ","]),
    tail=st.sampled_from(["", "\n\n", "\nEnd of file\n"]),
    end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_spelling_changes_nothing(load, header, records, exponent, gap, tail, end, encoding):
    rows = (gap.join([f"{v:.12E}".replace("E", exponent), *map(str, rest)]) for v, *rest in records)
    problem = load((header + "\n".join(rows) + tail).replace("\n", end), encoding)
    assert energies(problem) == pytest.approx(H2_ENERGIES, abs=1e-8)


@pytest.mark.parametrize(
    ("atoms", "options"),
    [
        (WATER, {}),
        (WATER, {"spin": 2}),
        (WATER, {"basis": "6-31g"}),
        ("N 0 0 0; N 0 0 1.1", {"symmetry": "D2h"}),
        ("Be 0 0 0; H 0 0 1.3; H 0 0 -1.3", {"symmetry": "D2h"}),
    ],
)
def test_orbitals_listed_by_symmetry_are_put_in_order(tmp_path, atoms, options):
    solved = mean_field(atoms, **{"symmetry": True} | options)
    mole, path = solved.mol, str(tmp_path / "FCIDUMP")
    listed = np.asarray(solved.mo_coeff)[:, np.argsort(solved.mo_coeff.orbsym, kind="stable")]
    integrals = listed.T @ solved.get_hcore() @ listed, ao2mo.kernel(mole, listed)
    fcidump.from_integrals(path, *integrals, mole.nao, mole.nelec, mole.energy_nuc())
    expected = solved.e_tot, mcscf.CASCI(solved, 5, 6).kernel()[0]
    assert energies(cs.load(path, active=(6, 5))) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("trace", [0, 1e-4, 3e-4])
def test_a_trace_of_broken_symmetry_does_not_choose_the_filling(tmp_path, trace):
    """With both B2 orbitals empty, water is stationary by symmetry alone."""
    solved, path = mean_field(WATER), str(tmp_path / "FCIDUMP")
    turn = np.zeros((7, 7))
    turn[2, 6], turn[3, 5], turn[2, 3] = 0.02, 0.02, trace
    fcidump.from_mo(solved.mol, path, solved.mo_coeff @ scipy.linalg.expm(turn - turn.T))
    assert cs.load(path).hf_energy == pytest.approx(solved.e_tot, abs=0.01)


def test_electrons_and_spin_override_the_header(tmp_path):
    fcidump.from_scf(mean_field(WATER), path := str(tmp_path / "water.fcidump"))
    problem = cs.load(path, electrons=9)
    assert problem.space == cs.OrbitalSpace(7, 9, 1)
    expected = fci.FCI(mean_field(WATER, charge=1, spin=1)).kernel()[0]
    assert problem.exact_energy() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (HEADER.replace("ISYM=1", "IUHF=1") + BODY, {}, "line 3 .* unrestricted"),
        (HEADER.replace("ISYM=1", "uhf=.true.") + BODY, {}, "unrestricted"),
        (HEADER + BODY + "-1.3 1 1 0 0", {}, "line 12 .* another value"),
        (HEADER + BODY + "0.2 1 2 1 2", {}, "line 12 .* another value"),
        (HEADER.replace("&END", "") + BODY, {}, "never ends"),
        (HEADER.replace("NORB=2,", "") + BODY, {}, "Add NORB"),
        (HEADER.replace("NORB=2", "NORB=two") + BODY, {}, "NORB is 'two'"),
        (HEADER.replace("NORB=2", "NORB=1") + BODY, {}, "line 6 .* NORB=1"),
        (HEADER.replace("NORB=2", "NORB=3") + BODY, {}, "orbital 3"),
        (HEADER.replace("NORB=2", "NORB=99999") + BODY, {}, "the limit is"),
        (HEADER.replace("NORB=2", "NORB=512") + BODY, {}, "memory"),
        (HEADER.replace("NELEC=2,", "") + BODY, {}, "electrons="),
        (HEADER.replace("MS2=0", "MS2=1") + BODY, {}, "cannot have spin 1"),
        (HEADER + BODY[: BODY.index("0.71375")], {}, "no core energy.*cut short"),
        (HEADER + BODY[:-5], {}, "line 11"),
        (HEADER, {}, "cut short"),
        (HEADER + "text\n" + BODY, {}, "line 5"),
        (HEADER + "nan 1 1 1 1\n" + BODY, {}, "line 5 .* finite"),
        (HEADER + "(0.1,0.2) 1 1 1 1\n" + BODY, {}, "line 5 .* real"),
        (HEADER + "0.1 0 0 1 1\n" + BODY, {}, "line 5 .* from 1"),
        (HEADER + BODY + "0.1 1 1 1 " + "9" * 400, {}, "line 12"),
        (HEADER + BODY, {"frozen_core": True}, "number of orbitals"),
        (HEADER + BODY, {"charge": 1}, "give electrons"),
        (HEADER + BODY, {"basis": "6-31g"}, "already computed"),
    ],
)
def test_broken_files_name_line_and_cause(load, content, options, message):
    with pytest.raises(cs.InputError, match=message):
        load(content, **options)
