// Shows the figures that the report carries. Python made them; this file chooses, pages and prints.
"use strict";

const PAPER_WIDTH = 960; // Fits landscape A4 and Letter within the margins.
const PAPER_SHARES = { curve: 0.78, spending: 0.6, cost: 0.38 };
const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const state = { plan: report.first, view: null, gantt: null, resourcePage: 0, printing: false };

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function draw(element, figure) {
  const { data, layout } = structuredClone(figure); // Plotly writes into what it is given.
  layout.width = state.printing ? PAPER_WIDTH * (PAPER_SHARES[element.id] ?? 1) : element.clientWidth;
  if (layout.xaxis.labelalias) layout.xaxis.nticks = Math.max(Math.floor(layout.width / 110), 4); // Dates need room.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // A finger scrolls the page.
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

function drawResources() {
  const pages = state.view.resources;
  const page = (state.resourcePage = Math.max(Math.min(state.resourcePage, pages.length - 1), 0));
  byId("resource-pager").hidden = pages.length < 2;
  byId("resource-page").textContent = `${page + 1} of ${pages.length}`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = page >= pages.length - 1;
  byId("resources").hidden = !pages.length;
  return pages.length && draw(byId("resources"), pages[page]);
}

function drawAll() {
  const { view } = state;
  return Promise.all([
    report.curve && drawCurve(),
    view && drawResources(),
    view?.spending && draw(byId("spending"), view.spending),
    view?.cost && draw(byId("cost"), view.cost),
  ]);
}

async function showPlan(index, hint = "Click a point to see its schedule.") {
  state.plan = index;
  const view = await unpack(report.plans[index].view);
  if (state.plan !== index) return; // A later click has overtaken this one.
  state.view = view;
  for (const [id, html] of Object.entries(view.html)) byId(id).innerHTML = html;
  state.gantt?.show(view.gantt);
  byId("resource-section").hidden = !view.html["resource-table"];
  byId("cost-section").hidden = !view.cost;
  byId("spending-section").hidden = !view.spending;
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
  state.gantt?.print(printing && PAPER_WIDTH);
  const paper = byId("resource-paper");
  for (const old of [...paper.children]) { Plotly.purge(old); old.remove(); }
  for (const figure of printing ? state.view.resources : []) {
    draw(paper.appendChild(Object.assign(document.createElement("div"), { className: "chart" })), figure);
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
  for (const [id, by] of [["previous", -1], ["next", 1]]) {
    byId(id).addEventListener("click", () => { state.resourcePage += by; drawResources(); });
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
  report.plans.forEach((plan, index) => byId("plan").add(new Option(plan.name, index)));
  const project = await unpack(report.project);
  byId("gantt-section").hidden = !project.ids.length;
  if (project.ids.length) state.gantt = new Gantt(byId("gantt"), project);
  await showPlan(state.plan);
  if (report.curve) byId("curve").on("plotly_click", (event) => showPoint(event.points[0].customdata));
}

start();
