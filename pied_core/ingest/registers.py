"""Finding the protocol's bits among all those that were measured."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise

from pied_core.circuits import PROTOCOLS
from pied_core.errors import InputError
from pied_core.export.setup_file import ExportSetup
from pied_core.ingest.formats.faults import listing, quote
from pied_core.ingest.layouts import Choices
from pied_core.ingest.outcomes import read_labels
from pied_core.ingest.reading import Reading
from pied_core.model.setup import PhysicalSetup

_Names = tuple[str, ...]


class BitPicker:
    """Picks, from each saved bit string, the bits that the purity protocol measures.

    A place is the position of a bit in the bit string, counted from the left from 0.

    Attributes:
        is_lone: Whether the source gives only one outcome, such as P(0), at every time.
        notices: What was assumed.
    """

    def __init__(
        self, labels: set[str], setup: PhysicalSetup, export: ExportSetup | None, choices: Choices
    ) -> None:
        self._setup, self._export, self._choices = setup, export, choices
        sizes = {name: len(protocol.hits(setup.dimension)) for name, protocol in PROTOCOLS.items()}
        self._bits_of = {name: size.bit_length() - 1 for name, size in sizes.items()}
        self._needed = self._bits_of[setup.protocol]
        self._numbers, self._examples = read_labels(sorted(labels))
        self._width = len(self._examples[-1])
        self._shifts = cache(self._find_shifts)
        self.is_lone = len(set(self._numbers.values())) == 1
        self.notices: list[str] = []

    def outcomes(self, reading: Reading) -> dict[str, int]:
        """Map each outcome label of one circuit to the integer that the protocol's bits spell."""
        numbers = {label: self._numbers[label] for label in reading.weights}
        if len(set(numbers.values())) < len(numbers):
            raise reading.fault("one outcome comes twice, written in two ways; keep one")
        sizes = tuple(map(len, next(iter(numbers)).split()))
        try:
            shifts = self._shifts(sizes, reading.registers, reading.qubits)
        except InputError as error:
            raise reading.fault(str(error)) from None
        if shifts == list(range(self._width)):
            return numbers
        return {k: sum((n >> s & 1) << i for i, s in enumerate(shifts)) for k, n in numbers.items()}

    def _find_shifts(self, sizes: tuple[int, ...], names: _Names, qubits: _Names) -> list[int]:
        """Return the binary digits of a label's number to keep, the least significant first."""
        if len(sizes) == 1 and (len(names) != 1 or not names[0]):
            sizes, names = (self._width_of_plain_labels(len(qubits)),), ()
        spans = [range(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
        registers = {name: span for name, span in zip(names, spans, strict=False) if name}
        places = self._chosen(range(sum(sizes)), registers)
        if self._export and not self._choices.bits and len(qubits) == len(places):
            places = self._of_exported_qubits(places, qubits, self._export, "meas" in names)
        if len(places) > self._needed and not (self._choices.register or self._choices.bits):
            places = self._exported_register(registers, spans) or places
        if len(places) != self._needed:
            raise InputError(self._misfit(len(places), registers))
        return [sum(sizes) - 1 - place for place in reversed(places)]

    def _width_of_plain_labels(self, qubits: int) -> int:
        """Return the width of labels without registers, some of which may lack leading zeros."""
        short, long = quote(self._examples[0]), quote(self._examples[-1])
        if self._examples[1:]:
            if self._width != self._needed:
                fix = "give the same bits of every circuit"
                raise InputError(f"the outcomes {short} and {long} differ in length; {fix}")
            self.notices.append(f"Outcomes such as {short} were padded with zeros to match {long}.")
        if self._choices.bits and not qubits and self._examples[-1][0] != "0":
            self.notices.append(
                f"--bits counted in {self._width} bits, as many as {long} has. "
                "If the outcomes have lost leading zeros, the wrong bits were picked."
            )
        return self._needed if self.is_lone and self._width == 1 else max(self._width, qubits)

    def _chosen(self, places: Sequence[int], registers: dict[str, range]) -> Sequence[int]:
        """Return the positions of the bits that the options --register and then --bits select."""
        name, bits = self._choices.register, self._choices.bits
        if name in registers:
            places = registers[name]
        elif name and (registers or len(places) > self._needed):
            fix = f"choose from {listing(map(quote, registers))}" if registers else "pass --bits"
            raise InputError(f"it names no register {quote(name)}; {fix}")
        if bits and (len(set(bits)) < len(bits) or not set(bits) <= set(range(len(places)))):
            fix = f"give --bits different positions from 0 to {len(places) - 1}"
            raise InputError(f"its outcomes have {len(places)} bits; {fix}")
        return [places[bit] for bit in bits] if bits else places

    def _of_exported_qubits(
        self, places: Sequence[int], qubits: _Names, export: ExportSetup, may_differ: bool
    ) -> Sequence[int]:
        """Keep the bits of the qubits that the exported circuit measures, in its order."""
        wanted = list(map(str, export.measured))
        # A circuit that was not compiled for a device may have been moved to any qubits, unless
        # the result numbers them as the circuit does.
        own = (set(wanted), set(map(str, range(self._setup.circuit().width))))
        if set(wanted) <= set(qubits) and (export.device or set(qubits) in own):
            return [places[qubits.index(qubit)] for qubit in wanted]
        if export.device and not may_differ:
            raise InputError(
                f"it measured the qubits {listing(qubits)}, and the exported circuit "
                f"{listing(wanted)}; run the circuit as it is"
            )
        return places

    def _exported_register(self, registers: dict[str, range], spans: list[range]) -> range | None:
        """Return the bit positions of the register `c`, if it has as many bits as the protocol.

        For exported circuits whose registers have no names, the only register of that size is used.
        """
        fitting = [span for span in spans if len(span) == self._needed]
        is_only = self._export and not registers and len(fitting) == 1
        if not is_only and registers.get("c") not in fitting:
            return None
        which = f"the one of {self._needed} bits" if is_only else "'c'"
        self.notices.append(f"The outcomes have several registers, of which {which} was read.")
        return registers.get("c", fitting[0])

    def _misfit(self, bits: int, registers: dict[str, range]) -> str:
        fitting = [name for name, own in self._bits_of.items() if own == bits]
        fix = f"pass --protocol {fitting[0]}" if fitting else "check --protocol and --dimension"
        if bits > self._needed:
            names = f"--register ({listing(registers)}) or " if len(registers) > 1 else ""
            fix += f", or if more was measured, choose the protocol's bits with {names}--bits"
        return (
            f"its outcomes show {bits} bit{'s' * (bits != 1)}, but the protocol "
            f"{self._setup.protocol} measures {self._needed} at the dimension "
            f"{self._setup.registers}; {fix}"
        )
