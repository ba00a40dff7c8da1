// Shows the figures that the report carries. Python made them; this file chooses, pages and prints.
"use strict";

const ROWS_A_PAGE = 40;
const MOST_ROWS_PAGED_AT_FIRST = 80;
const ROWS_A_SHEET = 36;
const PAPER_WIDTH = 700; // Fits A4 and Letter within the margins.
const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const state = { plan: report.first, view: null, ganttPage: 0, resourcePage: 0, printing: false };

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function draw(element, figure) {
  const { data, layout } = structuredClone(figure); // Plotly writes into what it is given.
  layout.width = state.printing ? PAPER_WIDTH : element.clientWidth;
  return Plotly.react(element, data, layout, CONFIG);
}

function drawCurve() {
  const plan = report.plans[state.plan];
  const ring = plan && {
    x: [plan.makespan], y: [plan.cost], mode: "markers", name: "Shown below", hoverinfo: "skip",
    marker: { symbol: "circle-open", size: 17, color: "#c8402a", line: { width: 2.5 } },
  };
  const data = ring ? [...report.curve.data, ring] : report.curve.data;
  return draw(byId("curve"), { data, layout: { ...report.curve.layout, uirevision: "keep zoom" } });
}

/** Returns the Gantt chart's rows that pass the filter and the search. */
function wantedRows() {
  const { categoryarray } = state.view.gantt.layout.yaxis;
  const filter = byId("filter").value;
  const passing = filter === "all" ? null : new Set(state.view.filters[filter]);
  const wanted = byId("search").value.trim().toLowerCase();
  return categoryarray.filter(
    (row) => (!passing || passing.has(row)) && report.names[row].toLowerCase().includes(wanted),
  );
}

/** Returns the Gantt chart of just these rows. */
function ganttOf(rows) {
  const { data, layout } = state.view.gantt;
  const shown = new Set(rows);
  const traces = data.map((trace) => {
    // A connector is three entries, two ends and a gap, and needs both its ends.
    const needed = (i) => (trace.mode === "lines" ? [i - (i % 3), i - (i % 3) + 1] : [i]);
    const kept = trace.y.map((_, i) => needed(i).every((end) => shown.has(trace.y[end])));
    const cut = (object) => Object.fromEntries(Object.entries(object).map(
      ([key, value]) => [key, Array.isArray(value) ? value.filter((_, i) => kept[i]) : value],
    ));
    return { ...cut(trace), marker: cut(trace.marker ?? {}) };
  });
  const lines = Math.min(Math.max(rows.length, 2), state.printing ? ROWS_A_SHEET : ROWS_A_PAGE);
  const yaxis = { ...layout.yaxis, categoryarray: rows, range: [Math.max(rows.length, 2) - 0.5, -0.5] };
  const height = report.gantt.frame + report.gantt.row * lines;
  return { data: traces, layout: { ...layout, yaxis, height } };
}

/** Returns the figure with the Gantt chart's margins, so that their time axes line up. */
function underGantt({ data, layout }) {
  return { data, layout: { ...layout, margin: state.view.gantt.layout.margin } };
}

function chunks(items, size) {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Fills a pager for `state[key]`, which it first brings within the pages that there are. */
function pager(id, key, count, redraw) {
  state[key] = Math.max(Math.min(state[key], count - 1), 0);
  const element = byId(id);
  if (!element.firstChild) {
    for (const [text, by] of [["\u2039 Previous", -1], ["Next \u203a", 1]]) {
      const button = Object.assign(document.createElement("button"), { textContent: text });
      button.addEventListener("click", () => { state[key] += by; redraw(); });
      element.append(button);
    }
    element.firstChild.after(document.createElement("span"));
  }
  const [previous, label, next] = element.children;
  element.hidden = count < 2;
  label.textContent = `${state[key] + 1} of ${count}`;
  previous.disabled = state[key] === 0;
  next.disabled = state[key] >= count - 1;
}

function drawGantt() {
  const rows = wantedRows();
  const pages = byId("whole").checked ? [rows] : chunks(rows, ROWS_A_PAGE);
  pager("gantt-pager", "ganttPage", pages.length, drawGantt);
  byId("whole-label").hidden = rows.length <= ROWS_A_PAGE;
  const [some, all] = [rows.length, report.names.length].map((n) => n.toLocaleString("en"));
  const notes = some === all ? [] : [`${some} of ${all} activities match.`];
  if (pages[0]?.length > ROWS_A_PAGE) notes.push("To read every name, drag to zoom in, or untick \u201cAll on one screen\u201d.");
  byId("gantt-note").textContent = notes.join(" ");
  return draw(byId("gantt"), ganttOf(pages[state.ganttPage] ?? []));
}

function drawResources() {
  const pages = state.view.resources;
  pager("resource-pager", "resourcePage", pages.length, drawResources);
  byId("resources").hidden = !pages.length;
  return pages.length && draw(byId("resources"), underGantt(pages[state.resourcePage]));
}

function drawAll() {
  const { view } = state;
  return Promise.all([
    report.curve && drawCurve(),
    view && report.names.length && drawGantt(),
    view && drawResources(),
    view?.cost && draw(byId("cost"), view.cost),
  ]);
}

async function showPlan(index, hint = "Click a point to see its schedule.") {
  state.plan = index;
  const view = await unpack(report.plans[index].view);
  if (state.plan !== index) return; // A later click has overtaken this one.
  state.view = view;
  for (const [id, html] of Object.entries(view.html)) byId(id).innerHTML = html;
  byId("gantt-section").hidden = !report.names.length;
  byId("resource-section").hidden = !view.html["resource-table"];
  byId("cost-section").hidden = !view.cost;
  byId("hint").textContent = hint;
  byId("plan").value = index;
  byId("shorter").disabled = index === 0;
  byId("cheaper").disabled = index === report.plans.length - 1;
  await drawAll();
  document.body.dataset.plan = index;
}

function showPoint(point) {
  const distances = report.plans.map((plan) => Math.abs(plan.point - point));
  const nearest = distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0);
  const absent = "That point came without its schedule, so the nearest that has one is shown.";
  return showPlan(nearest, distances[nearest] ? absent : undefined);
}

/** Redraws at the paper's width, with every page of each chart, or back for the screen. */
function setPrinting(printing) {
  state.printing = printing;
  drawAll();
  if (!state.view) return;
  const rows = printing ? wantedRows() : [];
  const overview = byId("whole").checked && rows.length > ROWS_A_PAGE ? [rows] : [];
  const sheets = {
    "gantt-paper": [...overview, ...chunks(rows, ROWS_A_SHEET)].map(ganttOf),
    "resource-paper": printing ? state.view.resources.map(underGantt) : [],
  };
  for (const [id, figures] of Object.entries(sheets)) {
    for (const old of [...byId(id).children]) { Plotly.purge(old); old.remove(); }
    for (const figure of figures) {
      const sheet = Object.assign(document.createElement("div"), { className: "chart" });
      draw(byId(id).appendChild(sheet), figure);
    }
  }
}

function listen() {
  let resizing;
  window.addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(drawAll, 100);
  });
  window.addEventListener("beforeprint", () => setPrinting(true));
  window.addEventListener("afterprint", () => setPrinting(false));
  for (const id of ["search", "filter", "whole"]) {
    byId(id).addEventListener("input", () => { state.ganttPage = 0; drawGantt(); });
  }
  byId("plan").addEventListener("change", (event) => showPlan(Number(event.target.value)));
  for (const [id, by] of [["shorter", -1], ["cheaper", 1]]) {
    byId(id).addEventListener("click", () => report.plans[state.plan + by] && showPlan(state.plan + by));
  }
}

async function start() {
  listen();
  byId("curve-section").hidden = !report.curve;
  if (!report.plans.length) {
    byId("plan-controls").hidden = true;
    byId("hint").textContent = "This curve came without schedules.";
    return drawAll();
  }
  if (!report.curve) byId("filter").querySelector("[value=changed]").remove();
  report.plans.forEach((plan, index) => byId("plan").add(new Option(plan.name, index)));
  byId("whole").checked = report.names.length > MOST_ROWS_PAGED_AT_FIRST;
  await showPlan(state.plan);
  if (report.curve) byId("curve").on("plotly_click", (event) => showPoint(event.points[0].customdata));
}

start();
