"""Compiled code is kept on disk, also when the install cannot be written to. Damage there costs a compile."""

import errno
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import caching, config

import regensim
from support.processes import COMMAND

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")

SPEC = """
model: {kind: queue, interarrival: {dist: exponential, mean: 2}, service: {dist: exponential, mean: 1}}
estimate: {measures: wait, precision: 5%}
"""


def bound_by_permissions():
    """What to put before a command. Root writes anywhere until it gives up that capability."""
    if os.geteuid() != 0:
        return []
    prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    if not shutil.which("setpriv") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("root ignores permissions, and setpriv cannot change that here")
    return prefix


def set_folder_modes(root, mode):
    for folder, _, _ in os.walk(root):
        Path(folder).chmod(mode)


@pytest.fixture
def install(tmp_path):
    """A read-only copy of the library, with nothing compiled."""
    site = tmp_path / "site"
    shutil.copytree(
        Path(regensim.__file__).parent, site / "regensim", ignore=shutil.ignore_patterns("__pycache__")
    )
    set_folder_modes(site, 0o555)
    yield site
    set_folder_modes(site, 0o755)


def run_from(install, home):
    """The estimate, and whether the run said that it was compiling."""
    (install.parent / "queue.yaml").write_text(SPEC)
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("NUMBA_", "XDG_"))}
    ended = subprocess.run(
        [*bound_by_permissions(), *COMMAND, "run", "queue.yaml", "--json", "--jobs", "1"],
        cwd=install.parent,
        env=environment | {"PYTHONPATH": str(install), "HOME": str(home), "PYTHONPROFILEIMPORTTIME": "1"},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    assert not list(install.rglob("__pycache__"))
    (row,) = json.loads(ended.stdout)
    assert row["estimate"] == pytest.approx(1, abs=4 * row["std_error"])
    compiled = "Compiling" in ended.stderr
    assert ("numba.np.arraymath" in ended.stderr) == compiled, "only compiling needs this slow import"
    return row["estimate"], compiled


def test_a_read_only_install_compiles_once_into_the_users_cache(install, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    estimate, compiled = run_from(install, home)
    assert compiled
    assert list(home.rglob("*.nbc"))
    assert run_from(install, home) == (estimate, False)


def test_it_still_runs_with_nowhere_to_keep_compiled_code(install):
    _, compiled = run_from(install, home=install)
    assert compiled
    assert not list(install.parent.rglob("*.nbc"))


@pytest.fixture
def load_loop(tmp_path, monkeypatch):
    """Imports a small loop as a new process would, runs it, and says whether its code came from disk."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    source = tmp_path / "doubling.py"
    source.write_text("from regensim.basics.compiled import loop\n@loop\ndef double(x):\n    return 2 * x\n")

    def load():
        spec = importlib.util.spec_from_file_location("doubling", source)
        monkeypatch.setitem(sys.modules, "doubling", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    return load


def zero_the_code(content):
    start = content.index(b"\x7fELF" if b"\x7fELF" in content else b"double") + 64
    return content[:start] + bytes(200) + content[start + 200 :]


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda content: b""),
        ("*.nbc", lambda content: content[:500]),
        ("*.nbc", zero_the_code),
    ],
)
def test_a_damaged_cache_is_compiled_again_and_mended(load_loop, tmp_path, pattern, damage):
    assert not load_loop()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [load_loop(), load_loop()] == [False, True]


def test_a_full_disk_only_means_compiling_again(load_loop, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [load_loop(), load_loop()] == [False, False]
