"""Plugins in a new process, where nothing has been imported yet."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pied_core.plugins import InputError, open_backend

PROJECT = Path(__file__).parents[2]
SDKS = ["qiskit", "qiskit_aer", "qiskit_ibm_runtime", "cirq", "qsimcirq", "pennylane"]
BUILT_IN = {"numpy", "qiskit", "cirq", "pennylane"}

SURVEY = """
import json, sys

hidden, wanted = json.loads(sys.argv[1])
sys.modules.update(dict.fromkeys(hidden))
from pied_core.plugins import InputError, list_backends, open_backend

listed = [(info.name, info.problem) for info in list_backends()]
imported = [name for name, module in sys.modules.items() if module]
opened = {}
for name in wanted:
    try:
        opened[name] = type(open_backend(name)).__module__
    except InputError as error:
        opened[name] = str(error)
print(json.dumps({"listed": listed, "imported": imported, "opened": opened}))
"""

PLUGIN = """
from pied_core.plugins import Backend, hookimpl

class Mine(Backend):
    name = {name!r}
    def compile(self, circuit): ...

@hookimpl
def pied_register_backends(register):
    register({registered})
"""
PLUGINS = {
    "a_raises": "raise RuntimeError('no licence')",
    "b_exits": "raise SystemExit(3)",
    "c_silent": "",
    "d_instance": PLUGIN.format(name="instance", registered="Mine()"),
    "e_impostor": PLUGIN.format(name="numpy", registered="Mine"),
    "z_sound": PLUGIN.format(name="sound", registered="Mine"),
}


def survey(hidden=(), wanted=(), site=None):
    environment = os.environ | ({"PYTHONPATH": str(site)} if site else {})
    command = [sys.executable, "-P", "-c", SURVEY, json.dumps([hidden, wanted])]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder of installed plugins, each from a source folder of its own."""
    folder = tmp_path_factory.mktemp("site")
    for name, source in PLUGINS.items():
        (folder / f"{name}.py").write_text(source)
        record = folder / f"{name}-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
        (record / "entry_points.txt").write_text(f"[pied]\n{name} = {name}\n")
        (record / "direct_url.json").write_text(json.dumps({"url": (folder / name).as_uri()}))
    return folder


@pytest.fixture(scope="module")
def with_plugins(site):
    return survey(wanted=["numpy", "sound", "a_raises"], site=site)


def test_listing_imports_no_sdk_and_no_scipy():
    found = survey()
    assert {name for name, problem in found["listed"] if problem is None} == BUILT_IN
    assert not {*SDKS, "scipy", "sympy"} & set(found["imported"])


@pytest.mark.parametrize("sdk", ["qiskit", "cirq", "pennylane"])
def test_a_missing_sdk_harms_nothing_else_and_comes_with_its_install_command(sdk):
    found = survey(hidden=[sdk], wanted=[sdk, "numpy"])
    problems = dict(found["listed"])
    assert {name for name in BUILT_IN if problems[name]} == {sdk}
    for message in (problems[sdk], found["opened"][sdk]):
        assert "pip install" in message
        assert f'"{PROJECT}[{sdk}]"' in message
    assert found["opened"]["numpy"].startswith("pied_backends.")


@pytest.mark.parametrize(
    ("plugin", "cause"),
    [
        ("a_raises", "no licence"),
        ("b_exits", "SystemExit"),
        ("c_silent", "registered a backend"),
        ("d_instance", "subclass of Backend"),
    ],
)
def test_a_broken_plugin_is_named_with_its_install_command(with_plugins, site, plugin, cause):
    problem = dict(with_plugins["listed"])[plugin]
    assert cause in problem
    assert f'pip install "{site / plugin}"' in problem


def test_broken_plugins_harm_no_other(with_plugins):
    usable = {name for name, problem in with_plugins["listed"] if problem is None}
    assert usable == BUILT_IN | {"sound"}
    assert with_plugins["opened"]["sound"] == "z_sound"
    assert "no licence" in with_plugins["opened"]["a_raises"]


def test_a_plugin_cannot_take_a_name_that_is_in_use(with_plugins):
    ours, theirs = (problem for name, problem in with_plugins["listed"] if name == "numpy")
    assert ours is None
    assert "e_impostor repeats this name" in theirs
    assert with_plugins["opened"]["numpy"].startswith("pied_backends.")


def test_an_unknown_backend_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"no backend 'abacus'; choose from .*cirq"):
        open_backend("abacus")


def test_a_device_can_follow_the_backends_name():
    assert open_backend("qiskit:fake_manila").label == "qiskit:fake_manila"
    assert open_backend("cirq:qsim", "qsim").device == "qsim"
    with pytest.raises(InputError, match="names the device qsim, but --device names weber"):
        open_backend("cirq:qsim", "weber")
