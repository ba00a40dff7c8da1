// Step 2: the planner's terms. A field shows what the file says until it is typed in.

import { byId, make, refill, table, timeUnit, timeUnits } from "./dom.js";

// Every plan of a curve travels with all its activities, so a large project gets fewer plans.
const [FEWEST_PLANS, MOST_PLANS, ACTIVITIES_IN_ALL] = [5, 60, 30_000];
const MOST_TRACED = 4000; // As for a saved report: beyond it, tracing critical chains takes time from the search.
const EXTRA = ["maxExtra", "costPerUnit", "costPerTime"];

const numberIn = (input) => (input.value === "" ? undefined : input.valueAsNumber);

export class Terms {
  typed = new Set();
  crews = new Map();

  /** `onOverride` is called for a change that the file's reader has to hear of. */
  constructor({ onChange, onOverride }) {
    const form = byId("question");
    form.addEventListener("input", ({ target }) => {
      if (target.id === "deadline-kind") byId("deadline").value = "";
      this.typed.add(target.id === "deadline-kind" ? byId("deadline") : target);
      this.adapt();
      onChange();
    });
    form.addEventListener("change", ({ target }) => {
      if ((target.id === "indirect-cost" || target.name === "capacity") && target.validity.valid) onOverride();
    });
  }

  reset() {
    byId("question").reset();
    this.typed.clear();
    for (const unit of document.querySelectorAll("[data-unit]")) unit.textContent = "";
    this.listCrews({});
  }

  /** Shows a project and the limits that its file gives. Without a project, what was typed stays. */
  show(project, limits) {
    byId("find").disabled = !project;
    if (!project) return;
    Object.assign(this, { project, limits });
    const kind = byId("deadline-kind");
    kind.options[0].disabled = kind.options[0].hidden = !project.calendar;
    kind.options[1].text = timeUnits(project);
    if (!project.calendar || !this.typed.has(byId("deadline"))) kind.value = project.calendar && limits.deadline === undefined ? "date" : "number";
    this.adapt();
    const hasRanges = project.risks.length || project.activities.some(({ modes }) => modes.some((mode) => mode.uncertainty ?? mode.fuzzyDuration));
    this.suggest(byId("deadline"), limits.deadlineDate?.slice(0, 10) ?? limits.deadline);
    this.suggest(byId("budget"), limits.budget);
    this.suggest(byId("indirect-cost"), project.indirectCost || "");
    this.suggest(byId("spread-low"), hasRanges ? 0 : 10);
    this.suggest(byId("spread-high"), hasRanges ? 0 : 30);
    document.querySelector("[data-unit=money]").textContent = project.currency ? `(${project.currency})` : "";
    document.querySelector("[data-unit=rate]").textContent = `(${project.currency} per ${timeUnit(project)})`.replace("( ", "(");
    this.listCrews(project);
  }

  suggest(input, value) {
    if (!this.typed.has(input)) input.value = value ?? "";
  }

  /** Makes the fields fit each other. */
  adapt() {
    const [deadline, isSimulated] = [byId("deadline"), Boolean(byId("confidence").value)];
    const type = byId("deadline-kind").value;
    if (deadline.type !== type) Object.assign(deadline, { type }, type === "date" ? { min: "", max: "9999-12-31" } : { min: 0, max: "", step: "any" });
    const isCurve = byId("goal").value === "curve";
    const lacksDeadline = isSimulated && !isCurve && !deadline.value;
    deadline.setCustomValidity(lacksDeadline ? "Give the deadline that this plan should meet with that confidence." : "");
    byId("confidence-help").textContent = isCurve ? "Adds each plan's likely finish and cost" : "How often the plan must meet the deadline";
    byId("find").textContent = isCurve ? "Find plans" : "Find the plan";
    byId("spread").hidden = byId("spread-low").disabled = byId("spread-high").disabled = !isSimulated;
    for (const { capacity, maxExtra, costPerUnit, costPerTime, resource } of this.crews.values()) {
      capacity.disabled = byId("ignore-resources").checked;
      maxExtra.disabled = capacity.disabled || resource.nonrenewable || (!capacity.value && capacity.placeholder !== "varies");
      costPerUnit.disabled = costPerTime.disabled = maxExtra.disabled || !maxExtra.valueAsNumber;
    }
  }

  listCrews(project) {
    const { resources = [] } = project;
    const titles = ["Capacity", "Extra, at most", "Cost of each, once", `Cost of each per ${timeUnit(project)}`];
    const row = ({ id, name, nonrenewable }) => {
      const inputs = ["capacity", ...EXTRA].map((field, column) => make("input", {
        type: "number", name: field, min: 0, step: field === "maxExtra" ? 1 : "any", placeholder: "0", ariaLabel: `${name || id}: ${titles[column]}`,
      }));
      this.crews.set(id, this.crews.get(id) ?? Object.fromEntries(inputs.map((input) => [input.name, input])));
      // Warnings call a resource by its id.
      const remark = [name && name !== id && id, nonrenewable && "material, so its capacity is a total"].filter(Boolean).join(" · ");
      return [[name || id, remark && make("small", {}, remark)], ...["capacity", ...EXTRA].map((field) => this.crews.get(id)[field])];
    };
    const ids = new Set(resources.map(({ id }) => id));
    for (const id of this.crews.keys()) if (!ids.has(id)) this.crews.delete(id);
    const crewsFirst = resources.toSorted((a, b) => a.nonrenewable - b.nonrenewable);
    const shape = [titles, resources.map(({ id, name, nonrenewable }) => [id, name, nonrenewable])];
    refill(byId("crews"), shape, () => table(["Resource", ...titles], crewsFirst.map(row)));
    byId("crews-part").hidden = !resources.length;
    for (const resource of resources) {
      const crew = Object.assign(this.crews.get(resource.id), { resource });
      const varies = resource.capacityChanges.length > 0;
      if (!this.typed.has(crew.capacity)) crew.capacity.placeholder = varies ? "varies" : "no limit";
      this.suggest(crew.capacity, varies ? "" : resource.capacity);
      for (const field of EXTRA) this.suggest(crew[field], resource.expansion?.[field] || "");
    }
    this.adapt();
  }

  /** Returns what was typed in place of the file's own capacities and indirect cost. */
  overrides() {
    const isSet = (input) => this.typed.has(input) && input.validity.valid;
    const capacities = [...this.crews]
      .filter(([, { capacity }]) => isSet(capacity) && (capacity.value || capacity.placeholder !== "varies"))
      .map(([id, { capacity }]) => [id, numberIn(capacity) ?? "Infinity"]);
    const indirect = byId("indirect-cost");
    return { capacities, indirectCost: isSet(indirect) ? numberIn(indirect) ?? 0 : undefined };
  }

  /** Forgets the typed capacity of the resource that a fault names, or else all. Returns whether there was any. */
  forgetCapacity({ description }) {
    const named = [...this.crews].filter(([id]) => description.startsWith(JSON.stringify(id)));
    return (named.length ? named : [...this.crews]).filter(([, { capacity }]) => this.typed.delete(capacity)).length > 0;
  }

  /** Returns the task for the project on show. */
  task() {
    const { project, limits } = this;
    const [goal, deadline, confidence] = [byId("goal").value, byId("deadline"), Number(byId("confidence").value)];
    const request = {
      project: { ...project, resources: project.resources.map((resource) => this.withExtras(resource)) },
      budget: numberIn(byId("budget")),
      ignoreResources: byId("ignore-resources").checked,
      timeLimit: Number(byId("time-limit").value),
    };
    if (!this.typed.has(deadline)) Object.assign(request, { deadline: limits.deadline, deadlineDate: limits.deadlineDate });
    else if (deadline.type === "date") request.deadlineDate = deadline.value || undefined;
    else request.deadline = numberIn(deadline);
    const [less, more] = ["spread-low", "spread-high"].map((id) => numberIn(byId(id)) ?? 0);
    if (confidence) Object.assign(request, { confidence }, (less || more) && { spread: { low: (100 - less) / 100, high: (100 + more) / 100 } });
    if (goal !== "curve") return { solve: { ...request, objective: goal, criticalChain: true } };
    const size = project.activities.length || 1;
    const maxSchedules = Math.min(Math.max(Math.floor(ACTIVITIES_IN_ALL / size), FEWEST_PLANS), MOST_PLANS);
    return { curve: { ...request, maxSchedules, criticalChain: size * maxSchedules <= MOST_TRACED } };
  }

  withExtras(resource) {
    const crew = this.crews.get(resource.id);
    const isOffered = !crew.maxExtra.disabled && crew.maxExtra.valueAsNumber;
    return { ...resource, expansion: isOffered ? Object.fromEntries(EXTRA.map((field) => [field, numberIn(crew[field])])) : undefined };
  }
}
