# For editors and type checkers, which cannot follow the lazy names of __init__.py.
from chemsynth import clifford as clifford
from chemsynth.adapters.templates import UCCSD as UCCSD
from chemsynth.adapters.transform import optimize as optimize
from chemsynth.chemistry.loading import load as load
from chemsynth.chemistry.loading import orbital_table as orbital_table
from chemsynth.chemistry.problem import Problem as Problem
from chemsynth.chemistry.space import OrbitalSpace as OrbitalSpace
from chemsynth.core.errors import CheckError as CheckError
from chemsynth.core.errors import InputError as InputError
from chemsynth.core.frontier import Frontier as Frontier
from chemsynth.scans.result import ScanResult as ScanResult
from chemsynth.scans.scan import scan as scan
from chemsynth.workflows.adapt import adapt as adapt
from chemsynth.workflows.ansatz import Ansatz as Ansatz
from chemsynth.workflows.circuit import Circuit as Circuit
from chemsynth.workflows.compile_rotations import compile_rotations as compile_rotations
from chemsynth.workflows.compile_uccsd import compile_uccsd as compile_uccsd
from chemsynth.workflows.cost import Cost as Cost
from chemsynth.workflows.estimate import Bill as Bill
from chemsynth.workflows.estimate import Estimate as Estimate
from chemsynth.workflows.estimate import bill as bill
from chemsynth.workflows.estimate import estimate as estimate
from chemsynth.workflows.export import load_ansatz as load_ansatz
from chemsynth.workflows.export import save_ansatz as save_ansatz
from chemsynth.workflows.export import to_qasm as to_qasm
from chemsynth.workflows.measurement import MeasurementPlan as MeasurementPlan
from chemsynth.workflows.measurement import group_measurements as group_measurements
from chemsynth.workflows.vqe import VQEResult as VQEResult
from chemsynth.workflows.vqe import vqe as vqe

__version__: str
