"""Tell the user when a noise model of their own does not act on PIED's circuit."""

from collections.abc import Collection

from pied_core.text import listed

Kinds = Collection[tuple[str, int]]
"""Operations, each as its name in the SDK and its number of qubits. A measurement has 0."""


def ignored_noise(modelled: Kinds, noisy: Kinds, noiseless: Kinds) -> list[str]:
    """Return a warning if the user's noise model misses the gates that it was likely meant for.

    That is so if the model adds no noise at all, or if it names gates that the circuit lacks
    while other gates of the same size run with no noise.

    Args:
        modelled: The operations for which the model has errors, as pairs of a name and a number
            of qubits. A measurement has the number 0.
        noisy: The operations of the circuit that get noise.
        noiseless: The operations of the circuit that get no noise. Leave out Z rotations, which
            usually have no error.
    """
    unused, bare = {*modelled} - {*noisy}, {*noiseless} - {*noisy}
    if noisy:
        sizes = {size for _, size in unused} & {size for _, size in bare}
        unused, bare = ({kind for kind in kinds if kind[1] in sizes} for kinds in (unused, bare))
        if not sizes:
            return []
    unused_names, bare_names = (listed(sorted(name for name, _ in k)) for k in (unused, bare))
    cause = (
        f"Your noise model has errors for {unused_names} that never occur in PIED's circuit"
        if unused
        else "Your noise model has no error for the gates and qubits of PIED's circuit"
    )
    return [
        f"{cause}, so no noise is applied{f' to {bare_names}' if noisy else ''}. Give the model "
        f"errors for {bare_names}, on the qubits that the circuit uses."
    ]
