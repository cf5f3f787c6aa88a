"""The commands `info`, `evaluate`, `generate`, `template` and `fetch`, which work on a shop without searching."""

import json as json_module
import logging
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import sched_gpu
from sched_gpu.cli import options as o
from sched_gpu.model.terminal import data_output, escaped

log = logging.getLogger("sched_gpu")


@o.with_constraints
def info(
    instance: o.Instance,
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    json: o.Json = False,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
    save_mapping: Annotated[
        Path | None, o.text("FILE", "Write how the file is read as a mapping, for --mapping.")
    ] = None,
) -> None:
    """Show what was read from a file, or list the instances that it holds."""
    given = dict(locals())
    from sched_gpu.instances.reader import entries, picked, title_of
    from sched_gpu.results.summary import aligned, facts_of, facts_text

    found = entries(instance, hints := o.hints_of(given))
    found = found if hints.mapping.pick is None and not save_mapping else [picked(instance, found, hints)]
    loaded = [_with_mapping_saved(found[0], save_mapping, given)] if save_mapping else [each.load() for each in found]
    facts = [facts_of(o.with_variant(shop, given), layout) for shop, layout in loaded]
    if json:
        print(json_module.dumps(facts if len(facts) > 1 else facts[0], indent=1))
    elif len(facts) == 1:
        sys.stdout.write(facts_text(facts[0]))
    else:
        line = "{name}: {problem}, {jobs} jobs x {machines} machines"
        print(f"{escaped(title_of(instance))} holds {len(facts)} instances; choose one with --pick, by number or name.")
        sys.stdout.write(aligned([(str(number), line.format(**each)) for number, each in enumerate(facts, 1)]))


def _with_mapping_saved(entry: Any, path: Path, given: dict[str, Any]) -> Any:
    """Load the entry, and save its mapping. If it gives no shop, the best draft is saved before that is reported."""
    from sched_gpu.files.paths import refuse_overwriting
    from sched_gpu.instances.reader import mapping_of

    refuse_overwriting([path], [each for each in o.files_of(given, given["instance"]) if each is not given["mapping"]])
    mapping, loaded = mapping_of(entry)
    mapping.save(path)
    log.info("Wrote %s%s.", path, ", a draft with its open questions as comments" * bool(mapping.questions))
    if isinstance(loaded, sched_gpu.InputError):
        raise loaded
    return loaded


@o.with_constraints
def evaluate(
    instance: o.Instance,
    file: Annotated[Path, Argument(metavar="FILE", help="A permutation on each line, by numbers from 1 or by names.")],
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    objective: o.Objective = "makespan",
    fill_gaps: Annotated[bool, Option("--fill-gaps", help="Put each operation in the first gap that it fits.")] = False,
    backend: o.Backend = "auto",
    device: o.Device = None,
    threads: o.Threads = None,
    json: o.Json = False,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
) -> None:
    """Print the objective of each permutation in a file.

    For a flexible shop, a line names a job for each operation in the order of dispatch, and then the machine of each
    operation, job by job.
    """
    shop = o.shop_of(instance, dict(locals()))
    from sched_gpu.instances.encoding_file import read_encodings
    from sched_gpu.model.values.units import show

    rows = read_encodings(file, shop, encoding)
    names = [name.strip() for name in objective.split(",")] if "," in objective else objective
    values = sched_gpu.evaluate(shop, rows, backend, threads, objective=names, fill_gaps=fill_gaps, device=device)
    lines = (" ".join(map(show, own)) for own in values.reshape(len(rows), -1).tolist())
    print(json_module.dumps(values.tolist()) if json else "\n".join(lines))


@o.with_constraints
def generate(
    instance: Annotated[
        str, Argument(metavar="[INSTANCE]", help="flow, flexible or plant for a random shop; or a name or a file.")
    ] = "flow",
    more: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Further files of the same shop.")] = None,
    jobs: Annotated[int | None, o.text("N", "Default: 20.")] = None,
    machines: Annotated[int | None, o.text("N", "Default: 5.")] = None,
    operations: Annotated[int | None, o.text("N", "In each job of a flexible shop. Default: the machines.")] = None,
    choices: Annotated[int | None, o.text("N", "The most machines that an operation may use. Default: 3.")] = None,
    longest: Annotated[int | None, o.text("TIME", "The longest processing time. Default: 99.")] = None,
    seed: Annotated[int | None, o.text("N", "A flow shop's is that of Taillard's generator. Default: 1.")] = None,
    fields: Annotated[
        str | None,
        o.text("FIELD,...", "Those that the shop gets, such as due,setups,pins; or all, or all,rules.", "--with"),
    ] = None,
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    pick: o.Pick = None,
    format: Annotated[
        str | None,
        o.text("LAYOUT", "machine-rows, job-rows, pairs, fjs, jsp, json, csv, tsv or xlsx. Default: by extension."),
    ] = None,
    output: Annotated[Path | None, o.text("FILE", "Default: standard output.", "--output", "-o")] = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
) -> None:
    """Write a random or a catalogue instance, or convert a file."""
    given: dict[str, Any] = dict(locals()) | {"format": None}
    from sched_gpu.files.paths import refuse_overwriting, writable
    from sched_gpu.instances.catalogue.generators import random_shop
    from sched_gpu.instances.loading import completed
    from sched_gpu.instances.writers import as_text, layout_for, write_shop

    path = writable(output) if output else None
    sizes = {
        key: given[key]
        for key in ("jobs", "machines", "operations", "choices", "longest", "seed")
        if given[key] is not None
    }
    refuse_overwriting([path], o.files_of(given))
    sources = [instance, *(more or ())]
    if not more and (instance in ("flow", "flexible") or instance == "plant" and not Path(instance).exists()):
        made = random_shop(instance, [name.strip() for name in fields.split(",")] if fields else (), **sizes)
        shop = o.with_variant(completed(made, o.hints_of(given)), given)
    elif sizes or fields:
        raise sched_gpu.InputError(
            f"--{next(iter(sizes), 'with')} is for a random shop: `generate flow` or `generate flexible`"
        )
    else:
        refuse_overwriting([path], o.files_of(given, sources))
        shop = o.shop_of(sources, given)
    layout = layout_for(shop, format, path)
    if path:
        write_shop(shop, path, layout)
        log.info("Wrote %s.", path)
    else:
        data_output().write(as_text(shop, layout))


@o.with_constraints
def template(
    instance: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="The shop to fill it with. Default: it is empty.")
    ] = None,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The workbook.")] = Path("shop.xlsx"),
    constraints: Any = None,
    plant: Any = None,
    family: o.Family = None,
    transport: o.Transport = None,
    format: o.Format = None,
    pick: o.Pick = None,
    transpose: o.Transpose = False,
    encoding: o.Encoding = None,
    decimal: o.DecimalMark = None,
    columns: o.Columns = None,
    mapping: o.MappingFile = None,
    strict: o.Strict = False,
) -> None:
    """Write our own workbook, empty or filled. It has notes and drop-down lists, and holds all that the JSON does."""
    given = dict(locals())
    from sched_gpu.files.paths import refuse_overwriting, writable
    from sched_gpu.instances.writers import write_template

    path = writable(output, [".xlsx"])
    refuse_overwriting([path], o.files_of(given, instance or ()))
    if not instance and path.exists():
        raise sched_gpu.InputError(
            f"{path}: this file exists, and an empty template would replace it; give another name"
        )
    write_template(o.announced(o.shop_of(instance, given)) if instance else None, path)
    log.info("Wrote %s.", path)


def fetch(
    names: Annotated[
        list[str] | None, Argument(metavar="[SET|NAME]...", help="Such as brandimarte or mk01-10. None lists the sets.")
    ] = None,
) -> None:
    """Download public flexible instances into your cache."""
    from sched_gpu.instances.catalogue import names as catalogue_names
    from sched_gpu.instances.catalogue.fetch import cache_folder, fetched
    from sched_gpu.results.summary import aligned

    if not names:
        members = {name: catalogue_names.expand(name) for name in catalogue_names.sets()}
        sys.stdout.write(
            aligned([(name, f"{len(own):3}  {own[0].name} to {own[-1].name}") for name, own in members.items()])
        )
        print(f"The cache is {cache_folder()}. Taillard's instances and the examples are built in.")
    for name in names or ():
        items = catalogue_names.expand(name)
        public = [item for item in items if item.facts.get("url") or len(items) == 1 and "url" in item.facts]
        for item in public:
            fetched(item)
        if lacking := [item.label for item in items if "url" in item.facts and item not in public]:
            log.warning("There is no public file of %s.", ", ".join(lacking))
        print(f"{name}: {len(public)} instances in {cache_folder()}" if public else f"{name}: built in")
