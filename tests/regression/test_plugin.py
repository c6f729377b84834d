"""The plugin in real pytest runs, found through its entry point."""

import subprocess
import sys

import pytest
from batch_helpers import HELMHOLTZ, POISSON, falsify, snapshot, store

FIXTURE_TESTS = """
import exactpde, pytest

@pytest.mark.parametrize("source", ["x+y", "x*y"])
def test_sources(exactpde_regression, source):
    exactpde_regression(exactpde.solve(f"lap(u) = {source}"))
    exactpde_regression(exactpde.solve(f"u_x = {source}"))

def test_named(exactpde_regression):
    exactpde_regression(exactpde.solve("lap(u) = x*y", **KEYS), "kept/named.cert.json")
"""


@pytest.fixture
def run(tmp_path):
    def pytest_in_project(*arguments, ini=""):
        (tmp_path / "pytest.ini").write_text(f"[pytest]\n{ini}")
        words = [sys.executable, "-B", "-m", "pytest", "-q", "--strict-markers", *arguments]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        return done.returncode, done.stdout + done.stderr

    return pytest_in_project


def test_it_is_inert_unless_used(tmp_path, run):
    falsify(store(tmp_path / "certificates", "a", POISSON))
    (tmp_path / "test_light.py").write_text(
        "import sys\ndef test_light():\n"
        "    ours = {m for m in sys.modules if m.startswith(('exactpde', 'flint', 'gmpy2'))}\n"
        "    assert ours == {'exactpde', 'exactpde.pytest_plugin'}\n"
    )
    status, out = run()
    assert status == 0 and "1 passed" in out


def test_a_folder_is_collected_and_updated(tmp_path, run):
    folder = tmp_path / "certificates"
    store(folder / "build", "fine", HELMHOLTZ)
    store(folder, "other", POISSON, candidate="x^3*y/6")
    store(folder, "absent", POISSON).unlink()
    store(folder, "stray", POISSON).with_name("stray.toml").unlink()
    before = snapshot(folder)
    status, out = run("--exactpde", "certificates")
    assert status == 1 and "3 failed, 1 passed" in out and snapshot(folder) == before
    for text in ("u, x^3*y: stored 1/6", "missing: ", "unused: ", "other.toml --update"):
        assert text in out
    assert "1 failed, 3 passed" in run("--exactpde=certificates", "--exactpde-update")[1]
    assert run("--exactpde=certificates", "-k", "not stray")[0] == 0


def test_formulas_are_replayed_and_a_changed_sign_is_caught(tmp_path, run):
    text = 'equations = ["u_t + u*u_x = f"]\nfind = "source"\ncandidate = "erf(x*t)"\n'
    for name, left in (("a", "diff(u^2/2, x) + u_t"), ("b", "-u_t - u*u_x")):
        store(tmp_path / "certificates", name, text.replace("u_t + u*u_x", left))
        (tmp_path / "certificates" / f"{name}.toml").write_text(text)
    status, out = run("--exactpde=certificates")
    assert status == 1 and "1 failed, 1 passed" in out and "problem changed: " in out
    assert "2 passed" in run("--exactpde=certificates", "--exactpde-update")[1]
    assert "2 passed" in run("--exactpde=certificates")[1]


def test_configured_folders_join_a_whole_run_once(tmp_path, run):
    store(tmp_path / "certificates", "a", POISSON)
    store(tmp_path / "certificates", "b", HELMHOLTZ)
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "test_own.py").write_text("def test_own(): assert 1 < 2")
    ini = "testpaths = tests\nexactpde_folders = certificates\nexactpde_timeout = 100"
    assert "3 passed" in run("-n", "1", ini=ini)[1]
    assert "1 test collected" in run("tests", "--co", ini=ini)[1]
    assert "1 test collected" in run("certificates/b.toml", "--co", ini=ini)[1]


def test_a_folder_without_problems_is_a_usage_error(tmp_path, run):
    (tmp_path / "empty").mkdir()
    status, out = run("--exactpde=empty")
    assert status == pytest.ExitCode.USAGE_ERROR and "no problem file" in out


@pytest.mark.parametrize("table", ["tool.pytest.ini_options", "tool.pytest"])
@pytest.mark.parametrize(
    ("seconds", "says"),
    [
        ("600", "1 passed"),
        ('"600"', "1 passed"),
        ("1e-9", "passed the timeout of 1e-09 s"),
        ("0", "must be a positive number of seconds"),
        ("[1]", "exactpde_timeout must be a number of seconds"),
    ],
)
def test_a_timeout_in_toml(tmp_path, run, table, seconds, says):
    if table == "tool.pytest" and pytest.version_tuple < (9,):
        pytest.skip("this table is new in pytest 9")
    store(tmp_path / "certificates", "a", POISSON)
    if seconds == "1e-9":  # then the problem must outlast the start of a timer
        long_problem = 'equations = ["lap(u) = (1 + x + y + z)^80"]'
        (tmp_path / "certificates" / "a.toml").write_text(long_problem)
    settings = f'[{table}]\nexactpde_folders = ["certificates"]\nexactpde_timeout = {seconds}'
    (tmp_path / "pyproject.toml").write_text(settings)
    out = run("-c", "pyproject.toml")[1]
    assert says in out and "INTERNALERROR" not in out


OLD_PYTEST = """
import pytest
del pytest.version_tuple
pytest.__version__, addini = "6.2.5", pytest.Parser.addini

def old_addini(self, name, help, type=None, **keys):
    assert type in (None, "pathlist", "args", "linelist", "bool", "string")
    addini(self, name, help, type, **keys)

def pytest_addoption(pluginmanager):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pytest.Parser, "addini", old_addini)
        pluginmanager.import_plugin("exactpde.pytest_plugin")
"""


def test_an_old_pytest_hears_of_the_plugin_only_when_it_is_used(tmp_path, run, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTEST_PLUGINS", "old_pytest")
    (tmp_path / "old_pytest.py").write_text(OLD_PYTEST)
    (tmp_path / "test_mine.py").write_text(
        "def test_plain(): assert 1 < 2\ndef test_ours(exactpde_regression): assert 1 < 2"
    )
    out = run()[1]
    assert "1 passed, 1 error" in out and "needs pytest 7.0 or later, and this is 6.2.5" in out
    for status, out in (run("--exactpde=."), run(ini="exactpde_folders = .")):
        assert status == pytest.ExitCode.USAGE_ERROR and "needs pytest 7.2" in out


def test_the_tests_own_settings_do_not_reach_a_comparison(tmp_path, run):
    problem = 'equations = ["lap(u) + k^2*u = x^2"]\nparameters = { k = "2 +/- 0.01" }'
    store(tmp_path / "certificates", "a", problem)
    (tmp_path / "test_mine.py").write_text(
        "import exactpde\ndef test_mine(exactpde_regression):\n"
        "    exactpde_regression(exactpde.solve('certificates/a.toml'), 'certificates/a.cert.json')"
    )
    (tmp_path / "conftest.py").write_text(
        "import flint, gmpy2\nflint.ctx.prec = 2\n"
        "gmpy2.set_context(gmpy2.context(precision=2, trap_inexact=True))"
    )
    assert "2 passed" in run("--exactpde=certificates")[1]


def test_the_fixture(tmp_path, run):
    module = tmp_path / "test_mine.py"
    module.write_text("KEYS = {}" + FIXTURE_TESTS)
    status, out = run()
    assert status == 1 and "3 failed" in out and "pytest --exactpde-update" in out
    assert not list(tmp_path.rglob("*.cert.json"))
    assert run("--exactpde-update")[0] == 0
    assert len(list((tmp_path / "test_mine.certificates").iterdir())) == 4
    assert (tmp_path / "kept" / "named.cert.json").exists()
    module.write_text("KEYS = {'candidate': 'x^3*y/6'}" + FIXTURE_TESTS)
    status, out = run()
    assert "1 failed, 2 passed" in out and "u, x^3*y: stored 1/12, now 1/6" in out
