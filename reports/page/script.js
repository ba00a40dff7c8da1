// Shows the figures that a report carries. Python made them; this file chooses, pages and prints.

const PAPER_WIDTH = 960; // Fits landscape A4 and Letter within the margins.
const PAPER_SHARES = { curve: 0.78, spending: 0.6, cost: 0.38 };
const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]] };
const [TICK_ROOM, TITLE_ROOM] = [40, 260]; // The margins in which a panel's numbers, and its title too, fit.

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/** Returns a figure of panels whose time axis covers the same places and pixels as the Gantt chart's. */
function alignedWith({ left, right, range }, { data, layout }) {
  const isTight = left < TICK_ROOM;
  const aligned = { ...layout, margin: { ...layout.margin, l: left, r: right, b: 48 } };
  aligned.xaxis = { ...layout.xaxis, range, automargin: false };
  for (const name of Object.keys(layout).filter((key) => key.startsWith("yaxis"))) {
    aligned[name] = { ...layout[name], automargin: false, ticklabelposition: isTight ? "inside top" : "outside" };
  }
  if (left >= TITLE_ROOM) {
    const beside = { xshift: -left, y: 0.5, yanchor: "middle", width: left - TICK_ROOM, align: "left" };
    aligned.annotations = layout.annotations.map((title) => ({ ...title, ...beside }));
  }
  return { data, layout: aligned };
}

class Report {
  /** Brings the report's markup in `root` to life. `onPlan` hears of each plan that is shown. */
  constructor(root, data, { onPlan } = {}) {
    Object.assign(this, { root, data, onPlan, plan: data.first, resourcePage: 0, closing: new AbortController() });
    this.ready = this.start();
  }

  /** Draws one figure, as wide as its element unless a width is given. */
  static draw(element, figure, width = element.clientWidth) {
    const { data, layout } = structuredClone(figure); // Plotly writes into what it is given.
    layout.width = width;
    if (layout.xaxis.tickangle === 0) layout.xaxis.nticks = Math.max(Math.floor(width / 95), 4); // Level labels need room.
    if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // A finger scrolls the page.
    return Plotly.react(element, data, layout, CONFIG);
  }

  part(id) {
    return this.root.querySelector(`#${id}`);
  }

  get isClosed() {
    return this.closing.signal.aborted;
  }

  /** Lets go of the window and the figures. Call it before the markup is replaced. */
  close() {
    this.closing.abort();
    for (const chart of this.root.querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  }

  async start() {
    const { curve, plans } = this.data;
    this.listen();
    this.part("curve-section").hidden = !curve;
    if (!plans.length) {
      this.part("plan-controls").hidden = true;
      this.part("hint").textContent = "This curve came without schedules.";
      return this.drawAll();
    }
    plans.forEach((plan, index) => this.part("plan").add(new Option(plan.name, index)));
    const project = await unpack(this.data.project);
    if (this.isClosed) return;
    this.part("gantt-section").hidden = !project.ids.length;
    if (project.ids.length) this.gantt = new Gantt(this.part("gantt"), project, () => this.follow());
    await this.showPlan(this.plan);
    if (curve && !this.isClosed) this.part("curve").on("plotly_click", (event) => this.showPoint(event.points[0].customdata));
  }

  listen() {
    const on = (target, event, action) => target.addEventListener(event, action, { signal: this.closing.signal });
    on(window, "resize", () => this.soon("resizing", () => this.drawAll()));
    on(window, "beforeprint", () => this.setPrinting(true));
    on(window, "afterprint", () => this.setPrinting(false));
    for (const [id, by] of [["previous", -1], ["next", 1]]) {
      on(this.part(id), "click", () => { this.resourcePage += by; this.drawResources(); });
    }
    on(this.part("plan"), "change", (event) => this.showPlan(Number(event.target.value)));
    for (const [id, by] of [["shorter", -1], ["cheaper", 1]]) {
      on(this.part(id), "click", () => this.data.plans[this.plan + by] && this.showPlan(this.plan + by));
    }
  }

  /** Acts once the calls under this name have paused. */
  soon(name, action) {
    clearTimeout(this[name]);
    this[name] = setTimeout(() => this.isClosed || action(), 100);
  }

  /** Keeps the resource charts under the stretch of time that the Gantt chart shows. */
  follow() {
    this.soon("following", () => JSON.stringify(this.gantt.span()) === this.aligned || this.drawResources());
  }

  draw(element, figure) {
    const neighbours = element.closest(".cards")?.children.length ?? 1;
    const share = PAPER_SHARES[element.id] ?? (neighbours > 1 ? 0.49 : 1);
    return Report.draw(element, figure, this.printing ? PAPER_WIDTH * share : undefined);
  }

  drawCurve() {
    const { curve, plans } = this.data;
    const plan = plans[this.plan];
    const ring = plan && {
      x: [plan.makespan], y: [plan.cost], mode: "markers", name: "Shown below", hoverinfo: "skip",
      marker: { symbol: "circle-open", size: 17, color: "#c8402a", line: { width: 2.5 } },
    };
    const data = ring ? [...curve.data, ring] : curve.data;
    return this.draw(this.part("curve"), { data, layout: { ...curve.layout, uirevision: "keep zoom" } });
  }

  drawResources() {
    const pages = this.view.resources;
    const page = (this.resourcePage = Math.max(Math.min(this.resourcePage, pages.length - 1), 0));
    this.part("resource-pager").hidden = pages.length < 2;
    this.part("resource-page").textContent = `${page + 1} of ${pages.length}`;
    this.part("previous").disabled = page === 0;
    this.part("next").disabled = page >= pages.length - 1;
    this.part("resources").hidden = !pages.length;
    if (!pages.length || this.printing) return null;
    const span = this.gantt.span();
    this.aligned = JSON.stringify(span);
    return this.draw(this.part("resources"), alignedWith(span, pages[page]));
  }

  drawAll() {
    const { view, data } = this;
    const figures = { ...data.figures, spending: view?.spending, cost: view?.cost };
    return Promise.all([
      data.curve && this.drawCurve(),
      view && this.drawResources(),
      ...Object.entries(figures).map(([id, figure]) => figure && this.draw(this.part(id), figure)),
    ]);
  }

  async showPlan(index, hint = "Click a point to see its schedule.") {
    const { plans } = this.data;
    this.plan = index;
    const view = await unpack(plans[index].view);
    if (this.plan !== index || this.isClosed) return; // A later click has overtaken this one.
    this.view = view;
    for (const [id, html] of Object.entries(view.html)) this.part(id).innerHTML = html;
    this.gantt?.show(view.gantt);
    this.part("resource-section").hidden = !view.html["resource-table"];
    this.part("cost-section").hidden = !view.cost;
    this.part("spending-section").hidden = !view.spending;
    this.part("hint").textContent = hint;
    this.part("plan").value = index;
    this.part("shorter").disabled = index === 0;
    this.part("cheaper").disabled = index === plans.length - 1;
    await this.drawAll();
    if (this.isClosed) return;
    document.body.dataset.plan = index;
    this.onPlan?.(plans[index]);
  }

  /** Shows the schedule of a curve's point, or else the nearest that there is. */
  showPoint(point) {
    const distances = this.data.plans.map((plan) => Math.abs(plan.point - point));
    const nearest = distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0);
    const absent = "That point came without its schedule, so the nearest that has one is shown.";
    return this.showPlan(nearest, distances[nearest] ? absent : undefined);
  }

  /** Redraws at the paper's width, with every page of each chart, or back for the screen. */
  setPrinting(printing) {
    this.printing = printing;
    this.drawAll();
    if (!this.view) return;
    const span = this.gantt?.print(printing && PAPER_WIDTH);
    const paper = this.part("resource-paper");
    for (const old of [...paper.children]) { Plotly.purge(old); old.remove(); }
    for (const figure of printing ? this.view.resources : []) {
      this.draw(paper.appendChild(Object.assign(document.createElement("div"), { className: "chart" })), alignedWith(span, figure));
    }
  }
}
