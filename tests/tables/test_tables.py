"""Tables: fluxes against the divergence theorem, arrays against exact values, and resuming."""

import json
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy

import exactpde
from exactpde import InputError
from exactpde.cli import run
from exactpde.models import catalogue

VALUES = {
    "k": 2,
    "kappa": 3,
    "c": "1/2",
    "mu": 2,
    "nu": "1/5",
    "rho": 3,
    "omega": 2,
    "epsilon": 5,
    "alpha": 3,
    "Re": 7,
    "beta": [1, -2],
    "A": [[2, 1], [0, 3]],
    "C": [[5, 1, 1], [1, 4, 0], [1, 0, 2]],
}
# What each first equation has besides the divergence of its flux, written out again.
REST = {
    "helmholtz": lambda u: 4 * u,
    "heat": lambda u: u.diff("t"),
    "wave": lambda u: u.diff("t", 2),
    "elastodynamics": lambda u: 12 * u,
    "anisotropic_elastodynamics": lambda u: 12 * u,
    "brinkman": lambda u: -9 * u,
    "maxwell": lambda u: 10 * sympy.I * u,
}
HELMHOLTZ = ["table", "lap(u) + k^2*u = f", "--degree", "2"]


def column(value):
    found = value.to_sympy()
    return found if isinstance(found, sympy.MatrixBase) else sympy.Matrix([found])


def assert_divergence_identity(table, rest):
    space = [name for name in table.variables if name != "t"]
    for entry in table:
        first = column(next(iter(entry.answer.values())))
        left = rest(first)
        for name in space:
            left += column(entry.flux([int(name == other) for other in space])).diff(name)
        powers = zip(sympy.symbols(table.variables), entry.exponents)
        left[entry.component or 0] -= sympy.prod(v**n for v, n in powers)
        assert left.expand().is_zero_matrix, entry


@pytest.mark.parametrize("model", catalogue())
def test_each_models_flux_belongs_to_its_operator(model):
    parameters = {name: VALUES[name] for name in catalogue()[model].parameters}
    table = exactpde.table(model=model, parameters=parameters, degree=2)
    assert_divergence_identity(table, REST.get(model, lambda u: 0 * u))


@pytest.mark.parametrize(
    ("equations", "keys", "rest"),
    [
        (["u_xx + 3*u_xy + 2*u_yy + u_x + 5*u = f"], {}, lambda u: 5 * u),
        (["2*f = lap(lap(u))"], {"variables": "x,y,z"}, lambda u: 0 * u),
        (["u_tt - u_xxt + u = 0"], {}, lambda u: u + u.diff("t", 2)),
        (
            ["lap(u) - grad(p) = f", "div(u) = 0"],
            {"unknowns": {"u": "vector", "p": "scalar"}},
            lambda u: 0 * u,
        ),
        (["lap(u) + u = 0"], {"unknowns": {"u": "vector"}}, lambda u: u),
        (
            ["u_y = v_x", "u_x + v_y = f"],
            {"unknowns": {"u": "scalar", "v": "scalar"}},
            lambda u: 0 * u,
        ),
        (["lap(u) = f"], {"flux": "dot(n, grad(u)) + n[0]*u_y - n[1]*u_x"}, lambda u: 0 * u),
    ],
)
def test_typed_fluxes_belong_to_their_operators(equations, keys, rest):
    assert_divergence_identity(exactpde.table(*equations, degree=2, **keys), rest)


def test_tractions_are_the_physical_ones():
    """The divergence identity alone would also pass the gradient in place of the strain."""
    x, y = sympy.symbols("x y")
    normal = sympy.Matrix([3, 4])
    flow = exactpde.table(model="stokes", parameters={"mu": 2}, degree=1)[-1]
    solid = exactpde.table(model="elastostatics", parameters={"mu": 2, "nu": "1/4"}, degree=1)[-1]
    for entry in (flow, solid):
        fields = entry.answer.to_sympy()
        slope = fields["u"].jacobian([x, y])
        isotropic = -fields["p"] if entry is flow else 2 * slope.trace()  # Lame's lambda is 2
        stress = 2 * (slope + slope.T) + isotropic * sympy.eye(2)
        assert (entry.flux(3, 4).to_sympy() - stress * normal).expand().is_zero_matrix
    entry = exactpde.table("2*u_xx + 2*u_xy + 3*u_yy = f", degree=1)[-1]
    u = entry.answer["u"].to_sympy()
    assert entry.flux("x", 1) == x * (2 * u.diff(x) + u.diff(y)) + u.diff(x) + 3 * u.diff(y)


@pytest.mark.parametrize(
    ("keys", "symbols"),
    [
        ({"model": "stokes", "parameters": {"mu": "pi"}, "variables": "x,y,z"}, {}),
        ({"model": "maxwell", "parameters": {"mu": 1, "epsilon": 2, "omega": 3}}, {}),
        ({"model": "heat", "parameters": {"kappa": "symbol"}}, {"kappa": 0.5}),
        ({"model": "elastostatics", "parameters": {"mu": "2 +/- 0.01", "nu": "1/4"}}, {}),
        ({"equations": "u'' + u = f", "mode": "ball"}, {}),
    ],
)
def test_arrays_hold_the_exact_values(keys, symbols):
    table = exactpde.table(degree=2, **keys)
    count, random = len(table.variables), np.random.default_rng(0)
    points = random.integers(-8, 8, (2, 1100, count)) / 8
    normals = random.integers(-8, 8, (2, 1100, count - ("t" in table.variables))) / 8
    found = table.evaluate(*np.moveaxis(points, -1, 0), normals=normals, parameters=symbols)
    assert found.gradients.shape == (2, 1100, len(table), len(table.fields), count)
    assert found.values.dtype == (complex if keys.get("model") == "maxwell" else float)

    def exact(value):
        parts = value if isinstance(value, tuple) else [value]
        return [complex(part.mpmath(points[1, -1], parameters=symbols)) for part in parts]

    for k, entry in enumerate(table):
        values = [z for value in entry.answer.values() for z in exact(value)]
        slopes = [
            [z for u in entry.answer.values() for z in exact(u.diff(v))] for v in table.variables
        ]
        assert np.allclose(found.values[1, -1, k], values, rtol=1e-13, atol=1e-15)
        assert np.allclose(found.gradients[1, -1, k].T, slopes, rtol=1e-13, atol=1e-15)
        assert np.allclose(
            found.fluxes[1, -1, k], exact(entry.flux(normals[1, -1])), rtol=1e-13, atol=1e-15
        )


def test_a_centre_and_a_scale_keep_the_equation():
    """Gauss's theorem on a circle, for an operator that is not homogeneous."""
    table = exactpde.table(model="helmholtz", parameters={"k": 3}, degree=4)
    frame = {"centre": np.array([5, -7]), "scale": np.array([0.5, 2])}
    angles = np.arange(16) * np.pi / 8
    normals = np.stack([np.cos(angles), np.sin(angles)], -1)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    radii, middle = (nodes + 1) / 2, np.array([5.25, -6.5])
    inside = middle + radii[:, None, None] * normals
    local = (inside - frame["centre"]) / frame["scale"]
    sources = np.stack([np.prod(local**entry.exponents, axis=-1) for entry in table], -1)
    values = table.evaluate(inside, gradients=False, **frame).values[..., 0]
    edge = table.evaluate(middle + normals, normals=normals, **frame)
    volume = np.einsum("r,rak->k", weights * radii / 2, sources - 9 * values)
    assert np.allclose(edge.fluxes[..., 0].sum(0), volume)
    assert np.allclose(
        np.einsum("akj,aj->ak", edge.gradients[:, :, 0], normals), edge.fluxes[..., 0]
    )


def test_the_flux_of_an_enclosure_is_enclosed():
    def flux(mu):
        return exactpde.table(model="stokes", parameters={"mu": mu}, degree=1)[-1].flux(3, 4)

    wide = flux("2 +/- 0.1").ball(1, 2)
    for mu in ("1.9", "2.1"):
        assert all(map(lambda a, b: a.contains(b), wide, flux(mu).ball(1, 2)))


def test_working_memory_does_not_grow_with_the_points():
    table, extra = exactpde.table(model="poisson", degree=3), []
    for count in (1, 10_000, 80_000):
        points = np.ones((count, 2))
        tracemalloc.start()
        found = table.evaluate(points, normals=points, centre=1)
        extra.append(tracemalloc.get_traced_memory()[1] - sum(array.nbytes for array in found))
        tracemalloc.stop()
    assert extra[2] < 1.1 * extra[1]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_resuming_keeps_only_what_is_proved_and_right(tmp_path, capsys):
    folder, other = tmp_path / "table", tmp_path / "other"
    words = [*HELMHOLTZ, "-p", "k=2", "-o", str(folder), "--json"]
    assert run(words) == run([*HELMHOLTZ, "-p", "k=3", "-o", str(other)]) == 0
    whole, wrong = contents(folder), contents(other)
    (folder / "table.json").unlink()
    (folder / "0-2.cert.json").unlink()
    (folder / "1-0.cert.json").write_bytes(whole["0-1.cert.json"])
    (folder / "1-1.cert.json").write_bytes(wrong["1-1.cert.json"])
    (folder / "2-0.cert.json").write_bytes(whole["2-0.cert.json"].replace(b'"-1/8"', b'"1/8"'))
    (folder / "0-1.cert.json").write_bytes(whole["0-1.cert.json"][:200])
    stamp = (folder / "0-0.cert.json").stat().st_ino
    capsys.readouterr()
    assert run(words) == 0
    output, messages = capsys.readouterr()
    assert (json.loads(output)["kept"], json.loads(output)["solved"]) == (1, 5)
    assert (messages.count("another problem"), messages.count("checker refused")) == (2, 2)
    assert contents(folder) == whole
    assert (folder / "0-0.cert.json").stat().st_ino == stamp


def test_an_interrupted_table_resumes(tmp_path, monkeypatch, capsys):
    from exactpde.tables import building

    solve, solved = building.linear_answer, []

    def counted(problem):
        solved.append(problem)
        if len(solved) == 4:
            raise KeyboardInterrupt
        return solve(problem)

    monkeypatch.setattr(building, "linear_answer", counted)
    words = [*HELMHOLTZ, "-p", "k=2", "-o", str(tmp_path)]
    assert (run(words), len(contents(tmp_path))) == (130, 3)
    assert (run(words), len(solved)) == (0, 7)
    assert "3 solved, 3 checked and kept" in capsys.readouterr().out


def test_more_bits_are_solved_again(tmp_path, capsys):
    for bits, kept in (("100", 0), ("100", 6), ("110", 0), ("50", 6)):
        assert run([*HELMHOLTZ, "-p", "k=pi", "--bits", bits, "-o", str(tmp_path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["kept"] == kept


def test_the_folder_reads_back(tmp_path):
    made = exactpde.table(
        model="stokes", parameters={"mu": sympy.sqrt(2)}, degree=1, folder=tmp_path
    )
    index = json.loads((tmp_path / "table.json").read_text())
    row = index["entries"][made.position((0, 1), 1)]
    assert (row["source"], row["certificate"]) == ("[0, y]", "0-1-f1.cert.json")
    assert made[-1].flux(0, 1) == [by_normal[1] for by_normal in row["flux"]]
    keys = {"model": "stokes", "parameters": {"mu": "sqrt(2)"}, "source": ["0", "y"]}
    assert exactpde.check(tmp_path / row["certificate"], problem=keys).digest == row["digest"]
    for again in (exactpde.table(folder=tmp_path), pickle.loads(pickle.dumps(made))):
        assert [dict(entry.answer) for entry in again] == [dict(entry.answer) for entry in made]
    assert len(exactpde.table(folder=tmp_path, degree=2)) == 12


@pytest.mark.parametrize("name", ["table.json", "1-0.cert.json"])
def test_other_files_are_left_alone(tmp_path, name, capsys):
    (tmp_path / name).write_text("my notes")
    assert run([*HELMHOLTZ, "-p", "k=2", "-o", str(tmp_path)]) == 2
    assert "left alone" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "my notes"


def test_a_source_without_a_solution(tmp_path, capsys):
    assert run(["table", "grad(u) = f", "--degree", "1", "-o", str(tmp_path)]) == 3
    assert "2 of 6 entries failed; for the source [0, x]" in capsys.readouterr().err
    assert exactpde.check(tmp_path / "1-0-f1.cert.json").claim == "no-solution"
    assert not (tmp_path / "table.json").exists()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"equations": "lap(u) = x"}, "write it as f"),
        ({"equations": "lap(u) = f^2"}, "linear"),
        ({"equations": "lap(u) = x*f"}, "variable coefficient"),
        ({"equations": "f = 0"}, "no unknown"),
        ({"equations": "lap(u) = f", "parameters": {"f": 1}}, "another name"),
        ({"model": "poisson", "source": "x"}, "takes no source"),
        ({"model": "poisson", "degree": None}, "needs one degree"),
        ({"model": "poisson", "degree": -1}, "0 or more"),
        ({"model": "poisson", "degree": 400, "variables": "x,y,z"}, "limit"),
        ({"model": "poisson", "flux": "u"}, "linear in the normal"),
        ({"model": "poisson", "flux": "n[0]*x*u"}, "constant coefficients"),
        ({}, "equations or a model"),
    ],
)
def test_bad_tables(keys, cause):
    with pytest.raises(InputError, match=cause):
        exactpde.table(**({"degree": 1} | keys))


def test_bad_arrays():
    table = exactpde.table(model="poisson", degree=1)
    with pytest.raises(InputError, match=r"shape \(5, 2\)"):
        table.evaluate(np.ones((5, 2)), normals=np.ones((4, 2)))
    with pytest.raises(InputError, match="for each of x, y"):
        table.evaluate(np.ones((2, 5)))
    with pytest.raises(InputError, match="no such source"):
        table.position((2, 0))


def test_workers_write_the_same_bytes(tmp_path):
    keys = {"model": "brinkman", "parameters": {"alpha": "2 +/- 0.1", "Re": 1}, "degree": 1}
    exactpde.table(folder=tmp_path / "alone", **keys)
    with ThreadPoolExecutor(2) as executor:
        for name, where in (("jobs", {"jobs": 2}), ("executor", {"executor": executor})):
            table = exactpde.table(folder=tmp_path / name, **keys, **where)
            assert contents(tmp_path / name) == contents(tmp_path / "alone")
            assert table[-1].answer.claim == "enclosure"


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_a_dask_cluster_that_loses_a_worker(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    from exactpde.certify.write import storage

    words = ["table", "--model", "stokes", "-p", "mu=1", "--degree", "7", "-o"]
    assert run([*words, str(tmp_path / "alone")]) == 0
    write, written = storage.write_certificate, []
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=tmp_path / "dask",
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        before = set(client.nthreads())

        def write_and_kill(path, content):
            write(path, content)
            written.append(path)
            if len(written) == 3:
                next(iter(cluster.workers.values())).process.process._process.kill()

        monkeypatch.setattr(storage, "write_certificate", write_and_kill)
        address = cluster.scheduler_address
        assert run([*words, str(tmp_path / "cluster"), "--scheduler", address]) == 0
        assert before - set(client.nthreads())
    assert contents(tmp_path / "cluster") == contents(tmp_path / "alone")
