"""Writing an experiment's circuits as OpenQASM, for a machine that has no backend.

The attribute `pied_core.export` is the public function of that name, so import from this package
by full name, as in `from pied_core.export.qasm import QasmWriter`.
"""
