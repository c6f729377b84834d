\\ The papers' methods in PARI/GP, in the variables x, y, z.
x; y; z;

lap(p) = derivn(p, 2, x) + derivn(p, 2, y) + derivn(p, 2, z);
divergence(v) = deriv(v[1], x) + deriv(v[2], y) + deriv(v[3], z);
grad(p) = [deriv(p, x), deriv(p, y), deriv(p, z)];
curl(v) = [deriv(v[3], y) - deriv(v[2], z), deriv(v[1], z) - deriv(v[3], x), deriv(v[2], x) - deriv(v[1], y)];
value(p) = substvec(p, [x, y, z], [1/2, -2/3, 3/5]);

coefficients(p) = if(p == 0, [], vector(poldegree(p, x) + 1, k, polcoef(p, k - 1, x)));
entry(v, k) = if(k < #v, v[k + 1], 0);

\\ The homogeneous parts, from degree 0 up.
parts(p) =
{
  my(c = [[Vecrev(b) | b <- vector(max(poldegree(a, y), 0) + 1, j, polcoef(a, j - 1, y))] | a <- coefficients(p)], top = 0);
  for(i = 1, #c, for(j = 1, #c[i], if(#c[i][j], top = max(top, i + j + #c[i][j] - 3))));
  vector(top + 1, m, Polrev(vector(min(m, #c), i,
    Polrev(vector(min(m - i + 1, #c[i]), j, entry(c[i][j], m - i - j + 1) * z^(m - i - j + 1)), y)), x));
}

\\ Formula (31) of Anderson et al., by Horner's rule, in integers with one denominator per degree.
radial(part, n) =
{
  my(terms = List(), divisor = -1, total = 0, r2 = x^2 + y^2 + z^2, scale = content(part, 1));
  if(part == 0, return(0));
  part /= scale;
  while(part != 0,
    divisor *= -2 * (#terms + 1) * (2 * (n - #terms) + 3);
    listput(terms, [part, divisor]);
    part = lap(part));
  forstep(k = #terms, 1, -1, total = (total + terms[k][1] * (divisor / terms[k][2])) * r2);
  total * (scale / divisor);
}
poisson(f) = my(p = parts(f)); sum(m = 1, #p, radial(p[m], m - 1));

\\ The Neumann series of (operator + c) g = f.
series(operator, c, f) = my(g = 0); f /= c; while(f != 0, g += f; f = -operator(f) / c); g;

stokes(f, mu) =
{
  my(h = [poisson(part) / mu | part <- f], g = apply(poisson, h));
  concat(h - grad(divergence(g)), -mu * divergence(h));
}

brinkman(f, alpha, Re) =
{
  my(h = [series(p -> lap(lap(p)), -alpha^4, part) | part <- f], g = apply(poisson, h));
  my(d = divergence(g), w = h - grad(d));
  concat(apply(lap, w) + alpha^2 * w, (alpha^4 * d - lap(lap(d))) / Re);
}

\\ The fields are i times the first three entries, and the last three.
maxwell(f, epsilon, mu, omega) =
{
  my(g = [series(lap, omega^2 * epsilon * mu, part) | part <- f]);
  concat(-grad(divergence(g)) / (omega * epsilon) - omega * mu * g, -curl(g));
}

\\ The operator whose symbol is a polynomial in x, y, z, by Horner's rule.
act(symbol, p) =
{
  my(v = variable(symbol), result = 0);
  if(type(symbol) != "t_POL", return(symbol * p));
  forstep(k = poldegree(symbol), 0, -1, result = deriv(result, v) + act(polcoef(symbol, k), p));
  result;
}

\\ det(B) g = f by the recurrence on the powers of x, and then u = adj(B) g.
cauchy(symbol, f) =
{
  my(s = coefficients(symbol), c = coefficients(f), order = #s - 1, n = #parts(f), g = vector(n + order));
  my(lead = simplify(s[#s]));
  for(k = 0, n - 1,
    g[k + order + 1] = (entry(c, k) * k! - sum(j = 1, order, act(s[j], g[k + j]))) / lead);
  Polrev(vector(#g, k, g[k] / (k - 1)!), x);
}
elastostatics(f, C) =
{
  my(D = [x, 0, 0; 0, y, 0; 0, 0, z; 0, z, y; z, 0, x; y, x, 0], B = D~ * C * D);
  my(adjugate = matadjoint(B), g = [cauchy(matdet(B), part) | part <- f]);
  vector(3, j, sum(k = 1, 3, act(adjugate[j, k], g[k])));
}

\\ Axler, Gorkin and Voss: the harmonic h with h = x^n on a*x^2 + b*y^2 + c*z^2 = 1, for even n.
\\ Each degree solves lap(q2*w) = lap(p) for the even coefficients of w.
ellipsoid(n, a, b, c) =
{
  my(q = [a, b, c], total = 0, w);
  forstep(m = n / 2 - 1, 0, -1,
    my(size = (m + 1) * (m + 2) / 2, M = matrix(size, size), cells = List(), rhs = vectorv(size));
    my(at = e -> (e[2] + e[3]) * (e[2] + e[3] + 1) / 2 + e[3] + 1);
    for(s = 0, m, for(k = 0, s, listput(cells, [m - s, s - k, k])));
    for(column = 1, size, for(j = 1, 3,
      my(up = cells[column]); up[j]++;
      for(k = 1, 3, if(up[k], my(e = up); e[k]--; M[at(e), column] += q[j] * 2 * up[k] * (2 * up[k] - 1)))));
    if(m == n / 2 - 1, rhs[1] = n * (n - 1),
      for(row = 1, size, for(k = 1, 3,
        my(e = cells[row]); e[k]++; rhs[row] += 2 * e[k] * (2 * e[k] - 1) * w[at(e)])));
    w = matsolve(M, rhs);
    total += Polrev(vector(2 * m + 1, i, if(i % 2, my(s = m - i \ 2);
      Polrev(vector(2 * s + 1, j, if(j % 2, my(k = s - j \ 2); w[at([0, j \ 2, k])] * z^(2 * k))), y))), x));
  x^n - (a * x^2 + b * y^2 + c * z^2 - 1) * total;
}
