"""Figures and the report page. docs/figures-and-reports.md describes them."""

from pied_core.report.chip import chip_figure
from pied_core.report.circuit import circuit_figure
from pied_core.report.gallery import save_figures
from pied_core.report.law import law_figure
from pied_core.report.page import save_report
from pied_core.report.purity import purity_figure
from pied_core.report.spectrum import spectrum_figure
from pied_core.report.studies import study_figure
from pied_core.report.zne import zne_figure

__all__ = [
    "chip_figure",
    "circuit_figure",
    "law_figure",
    "purity_figure",
    "save_figures",
    "save_report",
    "spectrum_figure",
    "study_figure",
    "zne_figure",
]
