"""ReadProject."""

from paretime import v1
from paretime.formats.dispatch import Survey, survey
from paretime.formats.result import Contents, ReadOptions, refusal
from paretime.formats.table.detection.meanings import CHOICES
from paretime.server.files.uploads import upload_of
from paretime.server.requests.envelope import parse

_MOST_FILES = 100
_TEXT_OPTIONS = ("sheet", "encoding", "decimal", "date_order", "format")


def read_project(data: bytes) -> bytes:
    """Answer the serialised request."""
    request = parse(v1.ReadProjectRequest, data)
    loaded, faults, files = surveyed(request)
    if faults and not request.return_faults:
        raise v1.InvalidInputError(faults)
    response = v1.ReadProjectResponse(
        outlines=map(_outline, files),
        faults=[v1.FieldFault(field=fault.where, description=fault.message) for fault in faults],
    )
    if any(file.kind == "table" for file in files):
        for table, meanings in CHOICES.items():
            for meaning, description in meanings.items():
                response.meanings.add(table=table, meaning=meaning, description=description)
    if loaded is not None:
        response.project.CopyFrom(loaded.project)
        response.notes.extend(loaded.notes)
        response.warnings.extend(loaded.warnings)
        for name, value in loaded.limits.items():
            setattr(response, name, value)
    return response.SerializeToString()


def surveyed(request: v1.ReadProjectRequest) -> Survey:
    """Read the files. Only a fault in the request itself is raised."""
    if not 0 < len(request.files) <= _MOST_FILES:
        raise refusal("files", f"must hold 1 to {_MOST_FILES} files, not {len(request.files):,}.")
    uploads = [upload_of(file, f"files[{index}]") for index, file in enumerate(request.files)]
    return survey(uploads, _options(request.options))


def _options(given: v1.ReadOptions) -> ReadOptions:
    columns: dict[str, list[str]] = {}
    for index, column in enumerate(given.columns):
        if not (column.meaning.strip() and column.header.strip()):
            advice = 'needs a header and a meaning. "ignore" leaves a column out.'
            raise refusal(f"options.columns[{index}]", advice)
        columns.setdefault(column.meaning.strip(), []).append(column.header.strip())
    starts = {**({"": given.start} if given.HasField("start") else {}), **given.starts}
    return ReadOptions(
        columns=columns,
        capacities=dict(given.capacities),
        indirect_cost=given.indirect_cost if given.HasField("indirect_cost") else None,
        expand=dict(given.expand),
        due=dict(given.due),
        penalty=dict(given.penalty),
        start=starts or None,
        options=upload_of(given.options, "options.options") if given.HasField("options") else None,
        project=list(given.projects) or None,
        keep_levelling=given.keep_levelling,
        **{name: getattr(given, name) for name in _TEXT_OPTIONS if getattr(given, name)},
    )


def _outline(file: Contents) -> v1.FileOutline:
    return v1.FileOutline(
        name=file.name,
        sheets=file.sheets,
        sheet=file.sheet,
        columns=[v1.ColumnOutline(**column._asdict()) for column in file.columns],
        projects=[v1.ProjectOutline(**project._asdict()) for project in file.projects],
    )
