"""`regensim list`, `validate` and `schema`: the commands about specs that run nothing."""

from collections.abc import Sequence

import click

from regensim.errors import InputError, suggest
from regensim_cli.options import set_option


@click.command("list")
@click.argument("name", required=False)
def list_specs(name: str | None) -> None:
    """Name the bundled specs, or print one to start from."""
    from regensim_cli.console import out
    from regensim_cli.tables import show_sheet
    from regensim_experiments.sheets.listings import specs_sheet
    from regensim_experiments.specs.bundled import bundled_data, bundled_specs

    specs = bundled_specs() | bundled_data()
    if name is not None:
        if name not in specs:
            raise InputError(f"there is no bundled spec {name}; {suggest(name, specs)}")
        click.echo(specs[name].read_bytes(), nl=False)
        return
    show_sheet(specs_sheet())
    out.print("Run one: regensim run NAME.  Copy one: regensim list NAME > my.yaml")


@click.command()
@click.argument("spec")
@set_option
def validate(spec: str, settings: Sequence[str]) -> None:
    """Check a spec and show its loads, without simulating."""
    from regensim_cli.console import out, text, warn
    from regensim_cli.progress import announcing
    from regensim_experiments.api.run_spec import open_spec

    # Checking a model may take a trial run, which compiles its loop.
    click.get_current_context().with_resource(announcing())
    document = open_spec(spec, settings=settings)
    if document.is_paper:
        from regensim_experiments.papers.plan import plan_paper

        plan_paper(document)
    elif document.is_search:
        from regensim_experiments.tasks.optimize_plan import plan_search

        plan_search(document)
    else:
        from regensim_cli.estimates import show_plan
        from regensim_experiments.tasks.estimate_plan import plan_runs

        plan = plan_runs(document)
        show_plan(plan, out)
        for point in plan.points:
            for problem in [str(point.refusal)] if point.refusal else point.unstable_variants:
                warn(f"{point.label}: {problem}" if point.label else problem)
    for message in document.files.notes:
        warn(message)
    out.print(text(f"{document.source} is valid."), soft_wrap=True)


@click.command()
def schema() -> None:
    """Print the JSON Schema of specs, for editors."""
    from regensim_cli.console import print_json
    from regensim_experiments.api.schema import spec_schema

    print_json(spec_schema())
