"""exactpde models"""

import json

import click

from exactpde.language.keys import choose
from exactpde.models import catalogue


@click.command()
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def command(name: str | None, as_json: bool) -> None:
    """Show the named equations, with their signs."""
    models = catalogue()
    chosen = [models[choose(name, models, "model")]] if name else list(models.values())
    if as_json:
        keys = ("name", "equations", "unknowns", "parameters", "flux", "reference")
        print(json.dumps([{key: getattr(m, key) for key in keys} for m in chosen], indent=1))
        return
    for model in chosen:
        print(model.name, *model.equations, sep="\n    ")
        for title, table in (("unknowns", model.unknowns), ("parameters", model.parameters)):
            if table:
                named = (n if kind == "scalar" else f"{n} ({kind})" for n, kind in table.items())
                print(f"  {title}: {', '.join(named)}")
        print(f"  flux: {model.flux}\n")
