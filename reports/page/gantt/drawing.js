// The scale and the bars as SVG, for one frame: some rows, between two pixels. Screen and paper share it.
// A frame is {project, rows, rowOf, links, marks, selected, scale, size, first, last, left, right}.

const TIER_HEIGHT = 18;
const DETOUR = 7;
const LONGEST_LINK = 40; // In rows. Longer ones would hide the bars, so only their ends are drawn.
let patterns = 0;

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const path = (kind, parts) => parts.length && svg("path", { class: kind, d: parts.join("") });
const box = (left, top, right, bottom) => `M${left},${top}H${right}V${bottom}H${left}z`;

/** Draws the two tiers. An upper label moves along to stay right of the pixel `visibleFrom`. */
function drawScale({ scale, left, right }, visibleFrom = left) {
  const lines = [`M0,${TIER_HEIGHT}H${right - left}`];
  const labels = scale.periods(left, right).flatMap((periods, tier) => periods.map((period) => {
    lines.push(`M${Math.round(period.left - left) + 0.5},${tier * TIER_HEIGHT}v${TIER_HEIGHT}`);
    const x = tier ? period.left : Math.max(period.left, visibleFrom);
    const fits = x >= left && Math.min(period.right, right) - x >= 6.2 * String(period.label).length;
    return fits && svg("text", { x: x - left + 3, y: tier * TIER_HEIGHT + 13 }, String(period.label));
  }));
  const size = { width: right - left, height: 2 * TIER_HEIGHT };
  return svg("svg", { class: "gantt-scale", "aria-hidden": true, ...size }, path("rule", lines), ...labels);
}

function drawBars(frame) {
  const { rows, scale, size, first, last, left, right } = frame;
  const [width, height] = [right - left, (last - first) * size.row];
  // Far outside the frame, browsers draw imprecisely.
  const x = (place) => Math.round(clamp(scale.x(place) - left, -500, width + 500) * 10) / 10;
  const y = (index) => clamp(index - first, -2, last - first + 2) * size.row + size.middle;
  const hatch = `gantt-hatch-${patterns++}`;
  const stripes = { id: hatch, width: 5, height: 5, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  const upright = (pixel) => `M${Math.round(pixel) + 0.5},0V${height}`;
  const shown = rows.slice(first, last);
  const selected = shown.indexOf(frame.selected);
  return svg(
    "svg", { class: "gantt-bars", "aria-hidden": true, width, height },
    svg("pattern", stripes, svg("rect", { class: "stripe", width: 2, height: 5 })),
    path("off", timeOff(frame, shown)),
    path("grid", scale.periods(left, right)[1].map((period) => upright(period.left - left))),
    path("grid", shown.map((_, i) => `M0,${(i + 1) * size.row - 0.5}H${width}`)),
    selected >= 0 && path("selected", [box(0, selected * size.row, width, (selected + 1) * size.row)]),
    ...frame.marks.map(({ kind, at }) => path(`mark ${kind}`, [upright(x(at))])),
    ...frame.marks.map(({ kind, name, at }) => (
      first === 0 && !size.isCompact && /^p\d/.test(kind) && svg("text", { x: x(at) - 3, y: (kind === "p50") * size.row + 14, "text-anchor": "end" }, name)
    )),
    ...drawLinks(frame, x, y),
    ...shown.map((row, i) => drawRow(frame, row, x, y(first + i), hatch)),
  );
}

/** Shades each row by its own calendar, and a group's by the project's. */
function timeOff({ project, scale, size, left, right }, shown) {
  if (!project.calendars.length) return [];
  const calendars = shown.map((row) => row.calendar ?? 0);
  const breaks = new Map([...new Set(calendars)].map((k) => [k, scale.timeOff(project.calendars[k], left, right)]));
  let top = 0;
  return calendars.flatMap((calendar, i) => {
    if (calendars[i + 1] === calendar) return [];
    const [above, below] = [top * size.row, (top = i + 1) * size.row];
    return breaks.get(calendar).map(([from, to]) => box(Math.max(from - left, 0), above, Math.min(to, right) - left, below));
  });
}

function drawRow({ project, size, marks, left, right }, row, x, y, hatch) {
  const half = size.bar / 2;
  const start = x(row.start);
  const finish = row.finish > row.start ? Math.max(x(row.finish), start + 2) : start;
  const diamond = (at, middle, reach) => `M${at - reach},${middle}l${reach},${-reach} ${reach},${reach} ${-reach},${reach}z`;
  const tip = Math.min(5, (finish - start) / 2);
  const bracket = `M${start},${y - 4}H${finish}V${y + 5}l${-tip},-4H${start + tip}L${start},${y + 5}z`;
  const outline = finish === start ? diamond(start, y, half + 1) : row.children ? bracket : box(start, y - half, finish, y + half);
  const parts = [];
  if (row.baseline) {
    const [from, to] = row.baseline.map(x);
    const isInstant = row.baseline[0] === row.baseline[1];
    parts.push(path("baseline", [isInstant ? diamond(from, y + half, 4) : box(from, y + half + 1, Math.max(to, from + 2), y + half + 4)]));
  }
  if (row.float) parts.push(path("float", [`M${finish},${y + half - 1}H${x(row.lateFinish)}v-4`]));
  parts.push(path(`bar ${row.kind ?? "group"}`, [outline]));
  if (row.crashed) parts.push(svg("path", { class: "crashed", d: outline, fill: `url(#${hatch})` }));
  if (row.progress === "running") {
    const status = marks.find((mark) => mark.kind === "status")?.at ?? row.start;
    parts.push(path("done", [box(start, y - 1.5, clamp(x(status), start, finish), y + 1.5)]));
  }
  if (row.due != null) {
    if (row.late) parts.push(path("overdue", [`M${x(row.due)},${y - half - 2}H${finish}`]));
    parts.push(path(`due-mark ${row.late ? "late" : "in-time"}`, [`M${x(row.due) - 5},${y - half - 4}h10l-5,8z`]));
  }
  if (row.crashed && !size.isCompact) {
    const text = row.how.length > 36 ? `${row.how.slice(0, 35)}\u2026` : row.how;
    const fits = finish + 16 + 6 * text.length < right - left || start < 6 * text.length;
    parts.push(svg("text", { x: fits ? finish + 16 : start - 16, y: y + 3, "text-anchor": fits ? "start" : "end" }, text));
  }
  const title = [labelOf(row), ...factsOf(project, row).map((fact) => fact.join(": "))].join("\n");
  return svg("g", { "data-id": row.id }, svg("title", {}, title), ...parts);
}

/** Returns a path of lines and one of arrowheads for each kind of link, the most telling on top. */
function drawLinks({ links, rowOf, selected, size, first, last }, x, y) {
  const kinds = Object.fromEntries(["link", "handover", "chain", "own"].map((kind) => [kind, [new Set(), new Set()]]));
  for (const link of links) {
    const [from, to] = [rowOf[link.from.key], rowOf[link.to.key]];
    if (from < 0 || to < 0 || from === to || Math.max(from, to) < first || Math.min(from, to) >= last) continue;
    const isOwn = link.kind !== "handover" && (link.from === selected || link.to === selected);
    const isCut = !isOwn && link.kind === "link" && Math.abs(from - to) > LONGEST_LINK;
    if (isCut && ![from, to].some((row) => row >= first && row < last)) continue;
    const [lines, heads] = kinds[isOwn ? "own" : link.kind];
    const [line, head] = route(link, x, y(from), y(to), size, isCut);
    lines.add(line);
    if (to >= first && to < last) heads.add(head);
  }
  return Object.entries(kinds).flatMap(([kind, [lines, heads]]) => [path(`line ${kind}`, [...lines]), path(`head ${kind}`, [...heads])]);
}

/** Returns the line and the arrowhead of a link between rows at the heights `y1` and `y2`. */
function route({ from, to, type }, x, y1, y2, size, isCut) {
  const [out, into] = [type[0] === "F" ? 1 : -1, type[1] === "F" ? 1 : -1];
  const down = y2 >= y1 ? 1 : -1;
  const overhang = to.start === to.finish ? size.bar / 2 + 1 : 0;
  const [x1, end] = [x(out > 0 ? from.finish : from.start), x(into > 0 ? to.finish : to.start)];
  const x2 = end + into * overhang;
  const [leave, arrive] = [x1 + out * DETOUR, x2 + into * DETOUR];
  const [entry, head] = [`V${y2}H${x2 + into * 3}`, `M${x2},${y2}l${4 * into},-3v6z`];
  if (isCut) return [`M${x1},${y1}H${leave}v${down * DETOUR}M${arrive},${y2 - down * DETOUR}${entry}`, head];
  if (type === "FS" && end >= x1 - 1 && x2 - x1 < 2 * DETOUR) {
    const [drop, edge] = [overhang ? end : end + 3, y2 - down * (overhang || size.bar / 2)];
    return [`M${x1},${y1}H${drop}V${edge - down * 3}`, `M${drop},${edge}l-3,${-4 * down}h6z`];
  }
  let middle = `H${leave}V${y2 - down * (size.bar / 2 + 4)}H${arrive}`;
  if (out === into) middle = `H${out * Math.max(out * leave, out * arrive)}`;
  else if (out * (arrive - leave) >= 0) middle = `H${leave}`;
  return [`M${x1},${y1}${middle}${entry}`, head];
}
