from pied_core.testing import BackendTests


class TestBraket(BackendTests):
    backend = "braket"
