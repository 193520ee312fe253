"""What dos Santos, Brasil, Contri and Maziero state in arXiv:2605.28964, and their files' names.

Their factors and law are in `PAPER_CALIBRATION`.
"""

SHOTS = 8192
POINTS = {4: 30, 8: 120, 16: 480}
BATCHES = {4: 3, 8: 3, 16: 1}
CFE_DEVICE = "ibm_aachen"
CFE_FILES = {
    4: "results_hadamd4_qiskit_aachen",
    8: "results_hadamardd8_qiskit_aachen",
    16: "results_hadamd16_qiskit_aachen",
}
FORMER_NAMES = {CFE_FILES[8]: "results_hadamd8_qiskit_aachen"}
"""Other names that are accepted for a file. The first release required this one."""

ANALYTIC_DIMENSION = 64
THRESHOLDS = {2: 79, 3: 123}

ZNE_DIMENSION = 4
ZNE_DEVICE = "ibm_kingston"
ZNE_FILES = {scale: f"results_hadd4_qiskit_kingston_zne_s{scale}" for scale in (1, 2)}
EXTRAPOLATED_FILE = "results_hadd4_qiskit_kingston_zne_extrap"

SPIN_POINTS = {4: 30, 8: 60}
