"""Certificates of version 2: any formula against any equation. A good order for reading:

1. `claim` lists the obligations. `statement` and `nodes` read what they are about.
2. `forms`, `functions` and `places` differentiate and substitute, and note what each divisor, root
   and function needs in order to be smooth. A derived source is proved with no more than this.
3. `expansion`, `logarithms` and `vanishing` find the identities that do not cancel as they stand.
4. `facts` proves the needs on a domain, with `ranges`, `enclosing`, `series` and `polygons`.

No verdict depends on `describing`, which says what was proved.
"""
