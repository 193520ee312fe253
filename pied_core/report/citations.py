"""BibTeX entries for arXiv:2605.28964 and for this package. CITATION.cff has the same facts."""

from importlib.metadata import version

PAPER_KEY, PACKAGE_KEY = "dossantos2026prime", "pied"

_PAPER = f"""\
@misc{{{PAPER_KEY},
  author        = {{dos Santos, Victor F. and Brasil, Victor P. and Contri, Pedro A. S. and
                   Maziero, Jonas}},
  title         = {{Prime Number Identification Demonstrated with Quantum Processors Using a
                   New Rescaling-Based Noise Mitigation Technique}},
  year          = {{2026}},
  eprint        = {{2605.28964}},
  archivePrefix = {{arXiv}}
}}"""


def bibtex() -> str:
    """Return both entries, with the version of PIED that is installed."""
    return f"""{_PAPER}

@misc{{{PACKAGE_KEY},
  author       = {{{{The PIED project}}}},
  title        = {{{{PIED}}: prime identification by entanglement dynamics}},
  howpublished = {{Python package \\texttt{{pied-core}}}},
  note         = {{Version {version("pied-core")}}}
}}"""
