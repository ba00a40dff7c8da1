"""Which projects of a Primavera file are read."""

from collections import Counter

from paretime.formats.planners.xer.tables import Row, Tables
from paretime.formats.result import ProjectChoice, ReadOptions, counted, listed, refusal
from paretime.v1._errors import quoted, suggestion

ALL = "all"
"""What `--project` takes for every project that a file was exported for."""


def project_names(file: Tables) -> dict[Row, str]:
    """Return each project's row, with its short name or, where that is repeated, its key."""
    rows = file["PROJECT"] or [rows[0] for rows in file.grouped("TASK", "proj_id").values()]
    uses = Counter(row.name("proj_short_name").casefold() for row in rows)
    return {
        row: name if name and uses[name.casefold()] == 1 else row["proj_id"]
        for row in rows
        for name in [row.name("proj_short_name")]
    }


def choose_projects(file: Tables, options: ReadOptions) -> list[Row]:
    """Return the projects that are named, or else the only one that the file was exported for."""
    filled, names = file.grouped("TASK", "proj_id"), project_names(file)
    sizes = {row: len(filled.get(row["proj_id"]) or filled.get("", ())) for row in names}
    usable = [row for row in names if sizes[row]]
    # The others are baselines, or came along as the far ends of links.
    own = [row for row in usable if row["export_flag"] != "N" and not row["orig_proj_id"]]
    exported = [row for row in own if row["export_flag"] == "Y"] or own or usable
    choices = options.contents.projects
    choices[:] = [ProjectChoice(names[row], sizes[row], False) for row in usable]

    def only(rows: list[Row]) -> Row:
        if len(rows) > 1:
            each = (
                f"{quoted(names[r])} ({counted(sizes[r], 'activity', 'activities')})" for r in rows
            )
            raise refusal(
                file.path,
                f"holds {len(rows)} projects with activities. Choose one with --project: "
                f"{', '.join(each)}. --project {ALL} plans them together.",
            )
        return rows[0]

    chosen: list[Row] = []
    for wanted in options.projects:
        folded = wanted.strip().casefold()
        named = [row for row in names if row.name("proj_short_name").casefold() == folded]
        if named := named or [row for row in names if row["proj_id"] == wanted.strip()]:
            chosen.append(only(named))
        elif folded == ALL:
            chosen += exported
        elif not options.among_others:
            known = [row.name("proj_short_name") or name for row, name in names.items()]
            hint = suggestion(wanted, known) or f" It holds {listed(known)}."
            raise refusal(file.path, f"has no project {quoted(wanted)}.{hint}")
    if not (chosen or exported):
        raise refusal(file.path, "holds nothing to schedule: it has no activities.")
    chosen = [row for row in names if row in chosen] or [only(exported)]
    choices[:] = [ProjectChoice(names[row], sizes[row], row in chosen) for row in usable]
    return chosen
