// The chart's words: the columns beside the bars, one row's details, and the legend.

const INDENT = 14;

/** Returns an element. Text among its children stays text. */
function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(element.style, value);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

const px = (length) => `${length}px`;
const labelOf = (row) => (row.children || row.name === row.id ? row.name : `${row.id}: ${row.name}`);

function amountText({ unit }, row, value) {
  return `${NUMBERS.format(value)} ${row.elapsed ? "elapsed " : ""}${value === 1 ? unit.one : unit.many}`.trim();
}

function briefAmount({ unit }, row, value) {
  if (value == null) return "";
  const rounded = value < 1 ? Number(value.toPrecision(2)) : Math.round(value * 100) / 100;
  return `${NUMBERS.format(rounded)} ${row.elapsed ? "e" : ""}${unit.letter}`.trim();
}

/** Only none of the runs is 0%, and only all of them are 100%. */
function shareText(share) {
  if (share == null) return "";
  const percent = Math.round(100 * share);
  return percent === 0 && share > 0 ? "<1%" : percent === 100 && share < 1 ? ">99%" : `${percent}%`;
}

/** Returns the columns of rows that lie above their bars. */
function compactColumns(project, width) {
  const figure = project.criticality
    ? { title: "Criticality", text: (row) => shareText(row.criticality) }
    : { title: "Duration", text: (row) => briefAmount(project, row, row.duration) };
  return [{ title: "Activity", kind: "name", text: labelOf, width: width - 74 }, { ...figure, kind: "number", width: 74 }];
}

/** Returns every column, as wide as its longest texts are in this font. */
function measuredColumns(project, activities, groups, font) {
  const { clock } = project.unit;
  const ruler = Object.assign(html("canvas").getContext("2d"), { font });
  const widest = (texts) => {
    const longest = [...new Set(texts)].sort((a, b) => b.length - a.length).slice(0, 50);
    return Math.ceil(Math.max(...longest.map((text) => ruler.measureText(text).width)));
  };
  const sized = (title, kind, text) => (
    { title, kind, text, width: 16 + clamp(widest([...activities, ...groups].map(text)), Math.ceil(1.1 * widest([title])), 150) }
  );
  // Lateness counts the project's time, whatever the activity's calendar.
  const lateText = (row) => briefAmount(project, {}, row.late || null);
  const depth = activities.reduce((most, row) => Math.max(most, row.depth), 0);
  const nameWidth = widest(activities.flatMap((row) => [row.name, row.parent.name])) + depth * INDENT;
  return [
    ...(activities.some((row) => row.name !== row.id) ? [sized("ID", "id", (row) => row.id ?? "")] : []),
    { title: "Activity", kind: "name", text: (row) => row.name, width: clamp(nameWidth + 30, 130, 420) },
    sized("Duration", "number", (row) => briefAmount(project, row, row.duration)),
    sized("Start", "number", (row) => placeText(project, row.start, { clock })),
    sized("Finish", "number", (row) => placeText(project, row.finish, { clock, isFinish: row.finish > row.start })),
    sized("Float", "number", (row) => briefAmount(project, row, row.float)),
    ...(project.criticality ? [sized("Criticality", "number", (row) => shareText(row.criticality))] : []),
    ...([...activities, ...groups].some((row) => row.due != null) ? [sized("Late by", "number late", lateText)] : []),
  ];
}

/** Returns copies that leave the bars nearly half of `width`: names get shorter, and then columns go. */
function fittedColumns(measured, width) {
  let columns = measured.map((column) => ({ ...column }));
  const name = columns.find((column) => column.kind === "name");
  const room = () => 0.55 * width - widthOf(columns) + name.width;
  for (const title of ["ID", "Float", "Duration", "Start"]) {
    if (room() < Math.min(name.width, 160)) columns = columns.filter((column) => column.title !== title);
  }
  name.width = Math.round(Math.min(name.width, room()));
  return columns;
}

function widthOf(columns) {
  return columns.reduce((sum, column) => sum + column.width, 0);
}

function headerRow(columns) {
  const cell = ({ title, kind, width }) => html("div", { role: "columnheader", class: kind, style: { width: px(width) } }, title);
  return html("div", { role: "row", "aria-rowindex": 1, class: "gantt-row gantt-titles" }, ...columns.map(cell));
}

function tableRow(row, columns, isFolded, attributes) {
  const cells = columns.map(({ kind, text, width }) => {
    const style = { width: px(width) };
    if (kind === "name") style.paddingLeft = px(Math.min(6 + row.depth * INDENT, width / 2));
    return html("div", { role: "gridcell", class: kind, style, title: kind.startsWith("number") ? null : text(row) }, text(row));
  });
  const state = { "aria-level": row.depth + 1, "aria-expanded": row.children && !isFolded };
  return html("div", { role: "row", class: `gantt-row ${row.kind ?? "group"}`, ...state, ...attributes }, ...cells);
}

/** Returns all that is known of a row, as pairs of a name and a text. */
function factsOf(project, row) {
  const span = ([start, finish]) => [...new Set([start, finish])].map((place) => placeText(project, place)).join(" to ");
  const state = { chain: "on the critical chain", critical: "critical" }[row.kind];
  return [
    ["When", span([row.start, row.finish])],
    ["Duration", amountText(project, row, row.duration)],
    ["Activities", row.count && NUMBERS.format(row.count)],
    ["Float", row.float != null && [amountText(project, row, row.float), state].filter(Boolean).join(", ")],
    ["Criticality", row.criticality != null && `${shareText(row.criticality)} of runs`],
    ["Due", row.due != null && placeText(project, row.due, { clock: project.unit.clock || row.due % DAY > 0, isFinish: true })],
    ["Late by", row.late && amountText(project, {}, row.late)],
    ["Progress", row.progress],
    [row.crashed ? "Crashed" : "How", row.how],
    ["Uses", row.uses],
    ["Own cost", row.cost && `${NUMBERS.format(row.cost)} ${project.currency}`.trim()],
    ["Calendar", project.calendars[row.calendar]?.name],
    [project.baseline_name, project.baseline && (row.baseline ? span(row.baseline) : "not in it")],
  ].filter(([, text]) => text);
}

/** Returns a row's facts, with buttons that `go` to its predecessors and successors. */
function detailsOf(project, row, links, go) {
  const neighbours = (own, other) => links.filter((link) => link[own] === row && link.kind !== "handover").map((link) => {
    const lag = link.lag ? ` ${link.lag > 0 ? "+" : ""}${NUMBERS.format(link.lag)}` : "";
    const text = labelOf(link[other]) + (link.type === "FS" && !lag ? "" : ` (${link.type}${lag})`);
    return html("button", { type: "button", onclick: () => go(link[other]) }, text);
  });
  const facts = [
    ...factsOf(project, row).map(([name, text]) => [name, [text]]),
    ["Predecessors", neighbours("to", "from")],
    ["Successors", neighbours("from", "to")],
  ].filter(([, parts]) => parts.length);
  const fact = ([name, parts]) => html("div", {}, html("dt", {}, name), filled(html("dd"), {}, parts));
  return [html("strong", {}, labelOf(row)), html("dl", {}, ...facts.map(fact))];
}

function legendOf({ project, activities, groups, links, marks }) {
  const has = (test) => activities.some(test) || groups.some(test);
  const kinds = { chain: "Critical chain", critical: "Critical", slack: "Can slip", finished: "Finished" };
  const entries = [
    ...Object.entries(kinds).map(([kind, name]) => [kind, name, has((row) => row.kind === kind)]),
    ...CRITICALITIES.map(([kind, , name]) => [kind, name, project.criticality]),
    ["due-mark in-time", "Due", has((row) => row.due != null && !row.late)],
    ["due-mark late", "Due, and missed", has((row) => row.late)],
    ["crashed", "Crashed", has((row) => row.crashed)],
    ["done", "Done so far", has((row) => row.progress === "running")],
    ["float", "Float", has((row) => row.float)],
    ["baseline", project.baseline_name, project.baseline],
    ["off", "Time off", project.calendars.some(({ week, dated }) => [...week, ...Object.values(dated)].some((day) => !day.length))],
    ["handover", "Waits for a resource", links.some((link) => link.kind === "handover")],
    ...marks.map(({ kind, name, at }) => [`mark ${kind}`, `${name} ${placeText(project, at, { clock: project.unit.clock, isFinish: kind !== "status" })}`, true]),
  ];
  const stripes = () => svg("svg", { width: 16, height: 10 }, path("stripe", [-5, 0, 5, 10, 15].map((x) => `M${x},10l8,-10h2l-8,10z`)));
  const entry = ([kind, name]) => html("span", {}, html("i", { class: kind }, kind === "crashed" && stripes()), name);
  return html("div", { class: "gantt-legend" }, ...entries.filter(([, , isShown]) => isShown).map(entry));
}
