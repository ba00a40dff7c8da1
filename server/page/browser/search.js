// A running search: what it has found so far, and the button that stops it.

import { reportClass } from "./charts.js";
import { byId, counted, timeAndCost } from "./dom.js";
import { call, callPage, stream } from "./service.js";

const REDRAW_MILLISECONDS = 300;

/** Returns the curve with newer points, each in place of those that it dominates or equals. */
function merged(points, news) {
  const all = [...news.toReversed(), ...points].map(({ schedule, ...point }) => point);
  let least = Infinity;
  return all.sort((a, b) => a.makespan - b.makespan || a.cost - b.cost).filter(({ cost }) => cost < least && (least = cost, true));
}

export class Search {
  points = [];
  aborter = new AbortController();

  constructor(task) {
    Object.assign(this, { task, request: task.curve ?? task.solve });
  }

  /** Returns the answer. It shows the search meanwhile, and leaves that on show. */
  async run() {
    const [clock, stop] = [byId("clock"), byId("stop")];
    clock.removeAttribute("value");
    clock.max = this.request.timeLimit;
    byId("found").textContent = "Looking for a first plan…";
    byId("live-curve").style.visibility = "hidden";
    byId("live-curve").hidden = !this.task.curve;
    stop.textContent = "Stop and keep the best";
    Object.assign(stop, { ariaDisabled: false, onclick: () => this.stop() });
    const ticking = setInterval(() => this.tick(), REDRAW_MILLISECONDS);
    let answer;
    try {
      for await (const news of stream("RunTask", { task: this.task }, this.aborter.signal)) {
        if (news.id) this.id = news.id;
        if (news.id && this.isStopped) this.stop();
        if (news.update) this.hear(news.update);
        answer = news.answer ?? answer;
      }
      byId("found").textContent = "Drawing the plans…";
      return answer;
    } finally {
      this.isOver = true;
      clearInterval(ticking);
    }
  }

  stop() {
    this.isStopped = byId("stop").ariaDisabled = true;
    byId("stop").textContent = "Stopping…";
    // If this call fails, the stream has ended or is about to say why.
    if (this.id && !this.isOver) call("StopTask", { id: this.id }).catch(() => {});
  }

  abandon() {
    this.aborter.abort();
  }

  hear({ seconds = 0, points, schedule }) {
    const { project } = this.request;
    const plan = (makespan, cost) => timeAndCost(project, makespan, cost);
    this.began = performance.now() - 1000 * seconds;
    if (schedule) this.sentence = `Best so far: ${plan(schedule.makespan, schedule.cost?.total)}.`;
    if (!points.length) return;
    this.points = merged(this.points, points);
    const [shortest, cheapest] = [this.points[0], this.points.at(-1)].map(({ makespan, cost }) => plan(makespan, cost));
    this.sentence = `${counted(this.points.length, "plan")} so far${this.points.length > 1 ? `, from ${shortest} to` : ":"} ${cheapest}.`;
    if (!this.drawn) this.tick();
  }

  async tick() {
    if (this.began !== undefined) byId("clock").value = (performance.now() - this.began) / 1000;
    if (this.sentence && byId("found").textContent !== this.sentence) byId("found").textContent = this.sentence;
    if (this.isDrawing || this.drawn === this.points || !this.points.length) return;
    this.isDrawing = true;
    this.drawn = this.points;
    const { timeUnit, currency, calendar } = this.request.project;
    try {
      const asked = { project: { timeUnit, currency, calendar: calendar && { ...calendar, startMilestones: [], finishMilestones: [] } }, found: { points: this.points } };
      const [figure, Report] = await Promise.all([callPage("curve", asked), reportClass()]);
      if (this.isOver) return;
      byId("live-curve").style.visibility = "";
      await Report.draw(byId("live-curve"), figure);
    } catch (error) {
      if (!error.faults) throw error; // A picture that the server refused is no reason to end the search.
    } finally {
      this.isDrawing = false;
    }
  }
}
