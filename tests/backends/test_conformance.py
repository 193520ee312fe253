"""Every backend that ships passes the kit."""

from pied_core.testing import BackendTests


class TestNumpy(BackendTests):
    backend = "numpy"


class TestAer(BackendTests):
    backend = "qiskit"


class TestFakeIbmDevice(BackendTests):
    backend = "qiskit"
    device = "fake_aachen"


class TestCirq(BackendTests):
    backend = "cirq"


class TestQsim(BackendTests):
    backend = "cirq"
    device = "qsim"


class TestLightning(BackendTests):
    backend = "pennylane"


class TestDefaultQubit(BackendTests):
    backend = "pennylane"
    device = "default.qubit"


class TestDefaultMixed(BackendTests):
    backend = "pennylane"
    device = "default.mixed"
