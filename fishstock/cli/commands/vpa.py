from fishstock.cli import data_options, options, vpa_options
from fishstock.cli.assessing import assess
from fishstock.cli.output import Output

RANK = 22


def command(
    *,
    source: options.Source,
    starting_f: vpa_options.StartingF,
    data: data_options.VpaData,
    changes: options.Changes,
    all_variants: options.AllVariants = False,
    output: Output,
    jobs: options.Jobs = 1,
) -> None:
    """Gulland's exact virtual population analysis."""
    flags = data.flags() | starting_f.flags("vpa")
    assess("vpa", source, changes, flags, output, options.Workers(jobs), all_variants=all_variants)
