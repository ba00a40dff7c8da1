// Step 3: an answer in the saved report's own view, with the means to compare, download and repair it.

import { reportClass } from "./charts.js";
import { byId, fill, make, money, span } from "./dom.js";
import { save } from "./files.js";
import { failure, notice, warnings } from "./messages.js";
import { call, callPage } from "./service.js";

const MOST_KEPT = 10;

/** Returns the plans of an answer. `point` is a plan's place on the curve. */
function plansOf(task, answer) {
  const { project } = task.curve ?? task.solve;
  return (answer.curve?.points ?? [answer.solve ?? {}]).flatMap(({ schedule }, point) => {
    if (!schedule) return [];
    const cost = schedule.cost?.total;
    return { point, project, schedule, name: span(project, schedule.makespan) + (cost ? ` for ${money(project, cost)}` : "") };
  });
}

export class Answer {
  /** The plan that was on show in each earlier answer, newest first. */
  kept = [];
  count = 0;

  constructor({ onRepair }) {
    this.onRepair = onRepair;
    byId("compare").addEventListener("click", () => this.attempt("The plans could not be compared", () => this.compare()));
    byId("back").addEventListener("click", () => this.attempt("The plan could not be shown", () => this.back()));
    for (const button of byId("downloads").querySelectorAll("button")) {
      button.addEventListener("click", () => this.attempt("That file could not be made", () => this.download(button.value)));
    }
  }

  /** Takes the answer off the page. Its plan can still be compared with later ones. */
  close() {
    if (this.plan) this.kept = [{ ...this.plan, name: `${this.plan.name} (${this.label})` }, ...this.kept].slice(0, MOST_KEPT);
    this.view?.close();
    this.view = this.plan = this.run = null;
    byId("answer").hidden = true;
    fill(byId("report"));
  }

  /** Shows a `run`: its `task` and `answer`, the `reading` that it came from, and the `repairs` made on the way. */
  async show(run, signal) {
    const { task, answer, reading, repairs } = run;
    const [content, doubts] = await Promise.all([callPage("report", { task, answer }, signal), this.review(run, signal), reportClass()]);
    signal.throwIfAborted();
    this.close();
    (answer.curve ?? answer.solve).warnings.push(...doubts); // For the files that are downloaded.
    Object.assign(this, { run, content, plans: plansOf(task, answer), label: `search ${++this.count}, ${reading.files[0].name}` });
    const repaired = repairs.length && notice("news", "This answer assumes changes that are not in your file or terms", repairs);
    fill(byId("answer-remarks"), repaired, warnings(doubts));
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
    for (const button of byId("downloads").querySelectorAll("button")) {
      button.hidden = (button.value === "xer" && !/\.xer$/i.test(original)) || (button.value !== "html" && !this.plans.length);
    }
    byId("back").hidden = true;
    byId("downloads").hidden = false;
    this.choose(this.plans[0]);
    await this.mount(this.content, ({ point }) => this.choose(this.plans.find((each) => each.point === (point ?? 0))));
    if (plan && answer.curve) await this.view.showPoint(plan.point);
    this.offerRepairs((answer.curve ?? answer.solve).conflict?.repairs ?? []);
  }

  choose(plan) {
    this.plan = plan;
    const { status } = this.run.answer.curve ?? this.run.answer.solve;
    byId("shown").textContent = plan ? `Your plan: ${plan.name}` : status === "STATUS_INFEASIBLE" ? "No plan keeps all the rules" : "No plan was found in the time";
    const before = this.others?.[byId("other").selectedIndex];
    const siblings = this.plans.filter((other) => other !== plan).reverse();
    this.others = [...this.kept, ...siblings];
    const group = (label, plans) => plans.length && make("optgroup", { label }, plans.map(({ name }) => new Option(`with ${name}`)));
    fill(byId("other"), group("Earlier searches", this.kept), group("This curve", siblings));
    byId("other").selectedIndex = this.plans.includes(before) && this.hasCompared ? Math.max(this.others.indexOf(before), 0) : 0;
    byId("comparing").hidden = !plan || !this.others.length;
  }

  offerRepairs(repairs) {
    const items = [...byId("report").querySelectorAll("li")];
    for (const repair of repairs) {
      const button = make("button", { type: "button", className: "repair screen", onclick: () => this.onRepair(this.run, repair) }, "Try this");
      items.findLast((item) => item.textContent.startsWith(repair.text))?.append(" ", button);
    }
  }

  /** Does one thing at a time, and says if it fails. */
  async attempt(title, act) {
    if (this.isBusy) return;
    this.isBusy = byId("answer-bar").ariaBusy = true;
    fill(byId("answer-news"));
    try {
      await act();
    } catch (error) {
      fill(byId("answer-news"), failure(title, error));
    } finally {
      this.isBusy = byId("answer-bar").ariaBusy = false;
    }
  }

  async compare() {
    const { run, plan } = this;
    const other = this.others[byId("other").selectedIndex];
    const [before, after] = [other, plan].map(({ project, schedule }) => ({ project, schedule }));
    const content = await callPage("comparison", { before, after });
    if (run !== this.run) return;
    this.hasCompared = true;
    byId("shown").textContent = `${plan.name}, compared with ${other.name}`;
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
    const { run: { task, answer, reading: { files } }, plan } = this;
    const makespan = plan && answer.curve ? plan.schedule.makespan : undefined;
    const stem = files.length > 1 ? "portfolio" : files[0].name.replace(/\.[^.]*$/, "").slice(0, 50);
    const length = plan ? span(plan.project, plan.schedule.makespan).replace(/[^\p{L}\p{N}. ]/gu, "").slice(0, 30) : "no plan";
    const original = files.length === 1 && ["xml", "xer"].includes(extension) ? files[0] : undefined;
    const written = await call("WriteAnswer", { name: `${stem} - ${length}.${extension}`, task, answer, makespan, original });
    save(written.file, written.mediaType);
    if (written.warnings.length) fill(byId("answer-news"), notice("warning", `About ${written.file.name}`, written.warnings));
  }
}
