"""Certificates of version 2: any formula against any equation. A good order for reading:

1. `claim` lists the obligations on a domain, with the sets in `regions` and the shared steps in
   `showing`. `statement` and `nodes` read what they are about.
2. `forms`, `functions` and `places` differentiate and substitute, and note what each divisor, root
   and function needs in order to be smooth. A derived source is proved with no more than this.
3. `expansion`, `products`, `logarithms`, `roots` and `vanishing` find the identities that do not
   cancel as they stand.
4. `facts` proves the needs on a domain, with `ranges`, `extended`, `enclosing`, `series` and
   `polygons`.
5. `deltas` finds what a formula has between two pieces, and `cells` cuts a domain into pieces.
   `decay` takes limits at infinity in a domain.
6. `odes` lists the obligations on an interval. `line` cuts it, `trials` puts a function into the
   problem, and `completeness` shows that no solution is left out. `taylor` takes values at a
   singular end, and `growth` at infinity.

No verdict depends on `describing`, which says what was proved.
"""
