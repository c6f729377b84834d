"""Exported code is compiled and run against values to 30 digits."""

import json
import re
import shutil
import subprocess
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from export_cases import assert_close, exports_to
from handoff_cases import ENDS, module_of, solved

import exactpde
from exactpde.cli import run
from exactpde.export import TARGETS


def compile_and_compare(exports, folder, compiler, sources):
    if not shutil.which(compiler[0]):
        pytest.skip(f"{compiler[0]} is not installed")
    for name, text in sources.items():
        (folder / name).write_text(text)
    done = subprocess.run(
        [*compiler, *sources, "-o", "main", "-lm"], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[:3000]
    output = subprocess.run([folder / "main"], capture_output=True, text=True, check=True).stdout
    numbers = iter(np.array(output.split(), float).view(complex))
    for _, calls in exports.values():
        for name, _, wanted in calls:
            assert_close([next(numbers) for _ in wanted], wanted, name)
    assert next(numbers, None) is None


def test_c(tmp_path):
    exports, code, lines = exports_to("c"), [], []
    for text, calls in exports.values():
        code.append(text)
        for name, arguments, wanted in calls:
            listed = ", ".join(map(str, arguments))
            if match := re.search(rf"void {name}\(.*, (double[ a-z]*) out(\[.*\])\)", code[-1]):
                lines.append(f"{{ {match[1]} r{match[2]}; {name}({listed}, r);")
                lines.append(
                    f"for (int k = 0; k < {len(wanted)}; k++) show((({match[1]} *)r)[k]); }}"
                )
            else:
                lines.append(f"show({name}({listed}));")
    main = [
        "#include <complex.h>\n#include <stdio.h>",
        'static void show(double complex z) { printf("%.17g %.17g\\n", creal(z), cimag(z)); }',
        "int main(void) {", *lines, "}\n",
    ]  # fmt: skip
    compiler = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    compile_and_compare(exports, tmp_path, compiler, {"main.c": "\n".join(code + main)})


def test_fortran(tmp_path):
    exports, code, lines = exports_to("fortran"), [], []
    for text, calls in exports.values():
        code.append(text)
        assert max(map(len, code[-1].split("\n"))) <= 132
        for name, arguments, _ in calls:
            call = f"{name}( &\n" + ", &\n".join(f"{float(a)}d0" for a in arguments) + ")"
            sizes = re.search(rf"function {name}\(.*?:: res(\([\d, ]+\))?\n", code[-1], re.DOTALL)[
                1
            ]
            if rank := (sizes or "").count(","):  # to row-major order
                order = list(range(rank + 1, 0, -1))
                shape = list(map(int, sizes[1:-1].split(",")))[::-1]
                call = f"reshape({call}, {shape}, order={order})"
            lines.append(f"print '(2es30.18e3)', cmplx({call}, kind=8)")
    main = ["program main", *(f"use {p}_module" for p in exports), *lines, "end program\n"]
    compiler = ["gfortran", "-std=f2008", "-Wall", "-Wno-unused-dummy-argument", "-Werror"]
    compile_and_compare(exports, tmp_path, compiler, {"main.f90": "\n".join(code + main)})


def test_numpy():
    for code, calls in exports_to("numpy").values():
        module = module_of(code)
        for name, arguments, wanted in calls:
            assert_close(np.ravel(module[name](*arguments)), wanted, name)
            grid = module[name](np.full((2, 3), arguments[0]), *arguments[1:])
            assert grid.shape[:2] == (2, 3)
            assert_close(grid[1, 2].ravel(), wanted, name)
            assert np.iscomplexobj(grid) or not np.imag(wanted).any()
    real = module_of(solved("waves")[0].export("numpy"))["solution_value"]
    assert real(1, 2).dtype == float


def test_sympy():
    for code, calls in exports_to("sympy").values():
        module = module_of(code)
        symbols = dict.fromkeys(v for v in module.values() if isinstance(v, sympy.Symbol))
        for name, arguments, wanted in calls:
            names = [s for s in symbols if s.name != "xi" or "green" in name]
            # An interval parameter stays a symbol, after all the others.
            values = dict(zip(names, map(sympy.Rational, [*arguments, 2])))
            entries = (
                sympy.flatten([module[name]])
                if len(wanted) == 1
                else sympy.flatten(module[name].tolist())
            )
            roots = set().union(*(entry.atoms(sympy.CRootOf) for entry in entries))
            values |= {root: root.eval_approx(30) for root in roots}
            assert_close([complex(entry.xreplace(values)) for entry in entries], wanted, name)


_JULIA_NAMES = """
from math import acos, acosh, asin, asinh, atanh, atan2
from types import SimpleNamespace
from numpy import cos, cosh, exp, log, real, sign, sin, sinh, sqrt, tan, tanh, zeros
from scipy.special import erf, erfc, expi, iv, jv, kv, yv
atan = lambda y, x=1: atan2(y, x)
SpecialFunctions = SimpleNamespace(
    erf=erf, erfc=erfc, expinti=expi, besselj=jv, bessely=yv, besseli=iv, besselk=kv
)
"""


def as_python(julia):
    """The few statements that the Julia export uses, for a machine without Julia."""
    text = re.sub(r"(?m)^function (.*)", r"def \1:", julia)
    text = re.sub(r"(?m)^( *)(if .*|elseif .*|else)$", r"\1\2:", text).replace("elseif", "elif")
    text = re.sub(r"(?m)^ *end$", "", text).replace("&&", "and").replace("^", "**")
    text = re.sub(r"zeros\(promote_type\(.*\), ([\d, ]+)\)", r"zeros([\1], complex)", text)
    text = re.sub(r"res\[([\d, ]+)\]", lambda m: f"res[{m[1].replace(',', ' - 1,')} - 1]", text)
    return _JULIA_NAMES + text.replace("import SpecialFunctions", "")


def test_julia_arithmetic():
    for code, calls in exports_to("julia").values():
        if "_quadrature" in code:  # only Julia itself runs this rule
            continue
        module = module_of(as_python(code))
        for name, arguments, wanted in calls:
            assert_close(np.ravel(module[name](*arguments)), wanted, name)


def test_julia(tmp_path):
    if not shutil.which("julia"):
        pytest.skip("julia is not installed")
    lines = ["flat(a) = a isa Number ? [a] : vec(permutedims(a, ndims(a):-1:1))"]
    has_package = not subprocess.run(["julia", "-e", "import SpecialFunctions"]).returncode
    for code, calls in exports_to("julia").values():
        if "SpecialFunctions" in code and not has_package:
            continue
        lines.append(code)
        for name, arguments, wanted in calls:
            numbers = ", ".join(f"complex({z.real}, {z.imag})" for z in wanted)
            lines.append(
                f"@assert isapprox(flat({name}({str(list(arguments))[1:-1]})), [{numbers}])"
            )
    (tmp_path / "main.jl").write_text("\n".join(lines))
    assert subprocess.run(["julia", "main.jl"], cwd=tmp_path).returncode == 0


def test_latex(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    documents = [code for code, _ in exports_to("latex").values()]
    assert r"u = \frac{1}{4} x^{2} y^{3} z" in documents[0]
    bodies = [text.split(r"\begin{document}")[1].split(r"\end{document}")[0] for text in documents]
    joined = documents[0].replace(r"\end{document}", "".join(bodies[1:]) + r"\end{document}")
    (tmp_path / "all.tex").write_text(joined)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]


@pytest.mark.parametrize(
    "number",
    ["1/3", "pi", "exp(pi*sqrt(163)) - 640320^3 - 744", "1 + 2^-53", "1 + 2^-53 + pi*2^-400",
     "1 + 3*2^-53 - pi*2^-400", "10^400/(3*10^400 + 1)", "sin(10^30)", "2^-1022"],
)  # fmt: skip
def test_coefficients_are_correctly_rounded(number):
    code = exactpde.solve(f"u' = {number}").export("c")
    precise = sympy.sympify(number).evalf(300, maxn=2000)
    nearest = float(Fraction(*map(int, sympy.Rational(precise).as_numer_denom())))
    literal = re.search(r"solution_gradient.*?out\[0\] = (.*?);", code, re.DOTALL)[1]
    assert float(literal) == nearest


@pytest.mark.parametrize(
    "number", ["10^400", "-2^1024", "10^-400", "exp(800)", "pi*10^-320", "exp(-10^7)"]
)
@pytest.mark.parametrize("target", ["c", "fortran", "julia", "numpy"])
def test_a_coefficient_outside_a_double_is_an_error(number, target):
    answer = exactpde.solve(f"u' = ({number})*(x + 1)")
    with pytest.raises(exactpde.InputError, match="outside the range of a double"):
        answer.export(target)


def test_exact_formats_take_any_size():
    answer = exactpde.solve("u' = 10^5000/7")
    assert (
        module_of(answer.export("sympy"))["solution_gradient"][0] * 7 == sympy.Integer(10) ** 5000
    )


def test_a_boundary_layer_stays_in_range():
    answer = exactpde.solve("u'' = 10^6*u", conditions=["u(0) = 0", "u(1) = 1"])
    value = module_of(answer.export("numpy"))["solution_value"](0.999)
    assert value == pytest.approx(float(mpmath.sinh(999) / mpmath.sinh(1000)), rel=1e-12)


@pytest.mark.parametrize("target", TARGETS)
def test_the_head_has_the_digest_and_the_caveats(target):
    answer = solved("enclosure")[0]
    code = answer.export(target)
    assert answer.digest in code.split("\n")[0]
    assert "midpoints" in code
    assert "midpoints" not in solved("polynomial")[0].export(target)


def test_the_command(tmp_path, capsys):
    certificate, output = solved("polynomial")[0].save(tmp_path / "u.cert.json"), tmp_path / "u.f90"
    assert run(["export", str(certificate), "--to", "C"]) == 0
    assert capsys.readouterr().out == solved("polynomial")[0].export("c")
    assert run(["export", str(certificate), "--name", "wave", "-o", str(output)]) == 0
    assert "module wave_module" in output.read_text()
    before = certificate.read_bytes()
    for words in (["--to", "c", "-o", str(certificate)], [], ["--to", "c", "--name", "a(); b"]):
        assert run(["export", str(certificate), *words]) == 2
    assert certificate.read_bytes() == before


def test_a_false_certificate_exports_nothing(tmp_path, capsys):
    path = solved("polynomial")[0].save(tmp_path / "u.cert.json")
    document = json.loads(path.read_text())
    document["solution"]["values"]["u"]["y*z"] = "1/2"
    path.write_text(json.dumps(document))
    assert run(["export", str(path), "-o", str(tmp_path / "u.c")]) == 1
    assert not (tmp_path / "u.c").exists()
    assert not capsys.readouterr().out


def test_claims_without_a_function():
    for answer in (
        exactpde.solve("u_x = y", "u_y = 0"),
        exactpde.solve("u'' = f", conditions=ENDS, find="factors"),
    ):
        with pytest.raises(exactpde.InputError, match="no function to export"):
            answer.export("c")
