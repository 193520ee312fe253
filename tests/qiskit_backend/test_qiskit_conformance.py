from pied_core.testing import BackendTests


class TestAer(BackendTests):
    backend = "qiskit"


class TestFakeDevice(BackendTests):
    backend = "qiskit"
    device = "fake_kolkata"
