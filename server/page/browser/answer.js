// Step 3: an answer in the saved report's own view, with the means to compare, download and repair it.

import { reportClass } from "./charts.js";
import { button, byId, fill, make, span, timeAndCost } from "./dom.js";
import { save } from "./files.js";
import { failure, notice, warnings } from "./messages.js";
import { call, callPage } from "./service.js";

const MOST_KEPT = 10;
const PATIENCE_MILLISECONDS = 700;

/** Returns the plans of an answer. `point` is a plan's place on the curve. */
function plansOf(task, answer) {
  const { project } = task.curve ?? task.solve;
  return (answer.curve?.points ?? [answer.solve ?? {}]).flatMap(({ schedule }, point) => {
    if (!schedule) return [];
    return { point, project, schedule, name: timeAndCost(project, schedule.makespan, schedule.cost?.total) };
  });
}

/** Says whether two projects have an activity in common, as two versions of one plan do. */
function areRelated(...projects) {
  const [own, others] = projects.map(({ activities }) => activities.map(({ id, name }) => JSON.stringify([id, name])));
  return others.some(Set.prototype.has, new Set(own));
}

function titleWithoutPlan({ task, answer }) {
  if ((answer.curve ?? answer.solve).status === "STATUS_INFEASIBLE") return "No plan keeps all the rules";
  return task.solve?.confidence ? "No plan was found that is sure enough" : "No plan was found in the time";
}

export class Answer {
  /** The plan that was on show in each earlier answer, newest first. */
  kept = [];
  count = 0;

  /** `onRepair` and `onPoint` ask for a search that follows from a run. `onReturn` asks for that run again. */
  constructor({ onRepair, onPoint, onReturn }) {
    Object.assign(this, { onRepair, onPoint, onReturn });
    byId("compare").addEventListener("click", () => this.attempt("The plans could not be compared", () => this.compare()));
    byId("other").addEventListener("change", ({ target }) => { this.chosenOther = this.others[target.selectedIndex]; });
    byId("back").addEventListener("click", () => this.attempt("The plan could not be shown", () => this.back()));
    for (const format of byId("downloads").querySelectorAll("button")) {
      format.addEventListener("click", () => this.attempt("That file could not be made", () => this.download(format.value)));
    }
  }

  /** Takes the answer off the page. Its plan can still be compared with later ones. */
  close() {
    if (this.plan) {
      const { number, reading } = this.run;
      const kept = { ...this.plan, name: `${this.plan.name} (search ${number}, ${reading.files[0].name})` };
      this.kept = [kept, ...this.kept.filter(({ schedule }) => schedule !== kept.schedule)].slice(0, MOST_KEPT);
    }
    this.view?.close();
    this.view = this.plan = this.run = null;
    byId("answer").hidden = true;
    fill(byId("report"));
  }

  /**
   * Shows a `run`: its `task` and `answer`, the `reading` that it came from, the `repairs` made on the way,
   * and the `origin`, if it follows from another run.
   */
  async show(run, signal) {
    const { task, answer, repairs, origin } = run;
    run.drawn ??= await Promise.all([callPage("report", { task, answer }, signal), this.review(run, signal), reportClass()]);
    const [content, doubts] = run.drawn;
    signal?.throwIfAborted();
    this.close();
    run.number ??= ++this.count;
    const plans = plansOf(task, answer);
    const earlier = this.kept.filter(({ project }) => plans.length && areRelated(project, plans[0].project));
    Object.assign(this, { run, content, doubts, plans, earlier, chosenOther: null });
    const isAlone = answer.curve?.points.length === 1 && !task.curve.confidence;
    if (isAlone) content.data.curve = null; // One point makes no chart.
    const repaired = repairs.length && notice("news", "This answer assumes changes that are not in your file or terms", repairs);
    const back = origin && button(`‹ Back to the ${origin.answer.curve?.points.length ? "curve" : "conflict"}`, () => this.onReturn(origin), "screen");
    fill(byId("answer-remarks"), back, repaired, warnings(doubts));
    fill(byId("answer-news"));
    byId("answer").hidden = false;
    byId("search").hidden = true;
    await this.showPlans();
  }

  /** Returns what the reader of a planning tool's file has to say about the shortest plan. */
  async review({ task, answer, reading }, signal) {
    const [shortest] = plansOf(task, answer);
    if (!shortest || !reading.files.some(({ name }) => /\.(xer|xml|mp[ptx])$/i.test(name))) return [];
    return callPage("review", { reading, schedule: shortest.schedule }, signal);
  }

  async mount({ html, data }, onPlan) {
    const Report = await reportClass();
    this.view?.close();
    byId("report").innerHTML = html; // The server has escaped every text in it.
    this.view = new Report(byId("report"), data, { onPlan });
    await this.view.ready;
  }

  async showPlans(plan) {
    const { answer, reading } = this.run;
    const original = reading.files.length === 1 ? reading.files[0].name : "";
    for (const format of byId("downloads").querySelectorAll("button")) {
      format.hidden = (format.value === "xer" && !/\.xer$/i.test(original)) || (format.value !== "html" && !this.plans.length);
    }
    byId("back").hidden = true;
    byId("downloads").hidden = false;
    const { html, data } = this.content;
    const first = plan ? this.plans.indexOf(plan) : data.first;
    this.choose(this.plans[first]);
    await this.mount({ html, data: { ...data, first } }, ({ point }) => this.choose(this.plans.find((each) => each.point === (point ?? 0))));
    byId("curve")?.on?.("plotly_click", ({ points: [{ customdata }] }) => this.offerPoint(answer.curve.points[customdata]));
    this.offerRepairs((answer.curve ?? answer.solve).conflict?.repairs ?? []);
  }

  choose(plan) {
    this.plan = plan;
    byId("shown").textContent = plan ? `Plan: ${plan.name}` : titleWithoutPlan(this.run);
    const before = this.chosenOther;
    const siblings = this.plans.filter((other) => other !== plan).reverse();
    this.others = [...this.earlier, ...siblings];
    const group = (label, plans) => plans.length && make("optgroup", { label }, plans.map(({ name }) => new Option(name)));
    fill(byId("other"), group("Earlier searches", this.earlier), group("This curve", siblings));
    byId("other").selectedIndex = Math.max(this.others.indexOf(before), 0);
    byId("comparing").hidden = !plan || !this.others.length;
  }

  /** A long curve comes with only some of its schedules. Any other takes a search of its own. */
  offerPoint(point) {
    byId("find-point")?.remove();
    if (point.schedule) return;
    const text = `Find the plan of ${timeAndCost(this.plan.project, point.makespan, point.cost)}`;
    byId("hint").after(Object.assign(button(text, () => this.onPoint(this.run, point), "offer screen"), { id: "find-point" }));
  }

  offerRepairs(repairs) {
    const items = [...byId("report").querySelectorAll("li")];
    for (const repair of repairs) {
      const offer = Object.assign(button("Try this", () => this.onRepair(this.run, repair), "offer screen"), { ariaLabel: `Try this: ${repair.text}` });
      const item = items.findLast(({ textContent }) => textContent.startsWith(repair.text));
      item?.classList.add("repair");
      item?.append(offer);
    }
  }

  /** Does one thing at a time, and says if it fails. */
  async attempt(title, act) {
    if (this.isBusy) return;
    this.isBusy = byId("answer-bar").ariaBusy = true;
    fill(byId("answer-news"));
    const waiting = make("span", { className: "muted" }, "Working on it…");
    const timer = setTimeout(() => fill(byId("answer-news"), waiting), PATIENCE_MILLISECONDS);
    try {
      await act();
    } catch (error) {
      fill(byId("answer-news"), failure(title, error));
    } finally {
      clearTimeout(timer);
      waiting.remove();
      this.isBusy = byId("answer-bar").ariaBusy = false;
    }
  }

  async compare() {
    const { run, plan } = this;
    const other = this.others[byId("other").selectedIndex];
    const [before, after] = [other, plan].map(({ project, schedule }) => ({ project, schedule }));
    const content = await callPage("comparison", { before, after });
    if (run !== this.run) return;
    byId("shown").textContent = `First: ${other.name}. Second: ${plan.name}`;
    byId("comparing").hidden = byId("downloads").hidden = true;
    byId("back").hidden = false;
    await this.mount(content, () => {});
    byId("back").focus();
    byId("answer").scrollIntoView();
  }

  async back() {
    await this.showPlans(this.plan);
    byId("compare").focus();
  }

  async download(extension) {
    const { run: { task, reading: { files }, repairs }, plan } = this;
    // What the page says above the answer goes into the file too.
    const [[kind, found]] = Object.entries(this.run.answer);
    const assumed = repairs.map((text) => `This assumes a change that is not in the file: ${text}`);
    const answer = { [kind]: { ...found, warnings: [...assumed, ...this.doubts, ...found.warnings] } };
    const makespan = plan && answer.curve ? plan.schedule.makespan : undefined;
    const stem = files.length > 1 ? "portfolio" : files[0].name.replace(/\.[^.]*$/, "").slice(0, 50);
    const length = plan ? span(plan.project, plan.schedule.makespan).replace(/[^\p{L}\p{N}. ]/gu, "").slice(0, 30) : "no plan";
    const original = files.length === 1 && ["xml", "xer"].includes(extension) ? files[0] : undefined;
    const written = await call("WriteAnswer", { name: `${stem} - ${length}.${extension}`, task, answer, makespan, original });
    save(written.file, written.mediaType);
    if (written.warnings.length) fill(byId("answer-news"), notice("warning", `About ${written.file.name}`, written.warnings));
  }
}
