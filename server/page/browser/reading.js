// Step 1: the files, how they were understood, and the planner's corrections.

import { byId, counted, fill, fillKeepingFocus, make, refill, select, table } from "./dom.js";
import { save } from "./files.js";
import { failure, faults, warnings } from "./messages.js";
import { activityTable, overview } from "./preview.js";
import { call } from "./service.js";

const TABLE = /\.(csv|tsv|xlsx|xlsm)$/i;
const DEMAND = "demand"; // It cannot be told: a column becomes a resource by being given a capacity.
const PAUSE_MILLISECONDS = 250; // A menu or a date that is worked by keyboard passes through values that are not meant.
const FIELDS = { start: "start", dateOrder: "date-order", decimal: "decimal", encoding: "encoding" };

export class Reading {
  files = [];

  /** `terms` has the capacities and the indirect cost, and is shown each result. */
  constructor(terms, { onChange, onEmpty, addFile }) {
    Object.assign(this, { terms, onChange, onEmpty, addFile });
    for (const id of Object.values(FIELDS)) byId(id).addEventListener("change", () => this.read(PAUSE_MILLISECONDS));
    byId("activities-part").addEventListener("toggle", () => this.listActivities());
  }

  open(files, isAdded) {
    if (!isAdded) {
      Object.assign(this, { files: [], meanings: new Map(), sheet: "", projects: [], outlines: [] });
      for (const id of Object.values(FIELDS)) byId(id).value = "";
      for (const part of byId("reading").querySelectorAll("details")) part.open = false;
      this.show({});
      byId("activities-part").open = byId("reading").offsetTop === byId("question").parentElement.offsetTop; // Beside the terms, there is room.
    }
    this.files = [...this.files.filter((old) => !files.some((file) => file.name === old.name)), ...files];
    const tables = this.files.filter((file) => TABLE.test(file.name));
    this.optionsFile = this.files.length === 2 && tables.length === 1 ? tables[0] : null;
    this.read();
  }

  request() {
    const told = [...this.meanings].map(([header, meaning]) => ({ header, meaning }));
    const demands = told.filter(({ meaning }) => meaning === DEMAND).map(({ header }) => [header, "Infinity"]);
    const typed = Object.entries(FIELDS).map(([name, id]) => [name, byId(id).value.trim() || undefined]);
    const { capacities, indirectCost } = this.terms.overrides();
    const options = {
      ...Object.fromEntries(typed),
      columns: told.filter(({ meaning }) => meaning !== DEMAND),
      capacities: Object.fromEntries([...demands, ...capacities]),
      indirectCost,
      sheet: this.sheet || undefined,
      projects: this.projects,
      options: this.optionsFile ?? undefined,
    };
    return { files: this.files.filter((file) => file !== this.optionsFile), options, returnFaults: true };
  }

  /** Reads the files again, with all that has been said of them. */
  read(pause = 0) {
    this.reader?.abort();
    this.reader = new AbortController();
    this.listFiles();
    this.onChange();
    byId("reading-status").textContent = "Reading…";
    byId("reading").ariaBusy = true;
    this.latest = this.fetch(this.request(), this.reader.signal, pause);
  }

  async fetch(request, signal, pause) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    const result = await call("ReadProject", request, signal).catch((error) => ({ error }));
    if (signal.aborted) return null;
    // A correction may have taken away a resource whose capacity was set.
    if (result.faults?.some((fault) => fault.field === "--capacity" && this.terms.forgetCapacity(fault))) return this.read();
    this.show(result);
    return { request, ...result };
  }

  /** Returns the result of the last reading, with its request, once that is in. */
  async result() {
    const awaited = this.latest;
    const result = await awaited;
    return awaited === this.latest ? result : this.result();
  }

  show({ project, error, faults: found = [], warnings: doubts, notes = [], outlines, meanings, ...limits }) {
    this.project = project;
    byId("reading-status").textContent = "";
    byId("reading").ariaBusy = false;
    const title = "This could not be read as a plan";
    fill(byId("reading-faults"), error && failure(title, error), found.length && faults(title, found));
    fill(byId("as-read"), project && overview(project));
    fill(byId("reading-warnings"), warnings(doubts));
    fill(byId("notes"), notes.map((note) => make("li", {}, note)));
    byId("notes-part").hidden = !notes.length;
    byId("activities-part").hidden = !project;
    // A refusal that came before the columns were found must not take away the means to undo it.
    if (project || outlines?.some(({ columns, projects }) => columns.length || projects.length) || !this.outlines.length) this.outlines = outlines ?? [];
    this.offerChoices();
    this.offerColumns(meanings);
    if (found.length) byId("columns-part").open = true;
    this.listActivities();
    this.terms.show(project, limits);
  }

  listFiles() {
    const change = (act) => (event) => {
      act(event.target.value);
      if (this.files.length < 2) this.optionsFile = null;
      if (this.files.length) this.read();
      else this.onEmpty();
    };
    const item = (file) => {
      const roles = [["project", "a project"], ["options", "crash options"]];
      const onchange = change((role) => { this.optionsFile = role === "options" ? file : null; });
      const onclick = change(() => {
        this.files = this.files.filter((other) => other !== file);
        if (this.optionsFile === file) this.optionsFile = null;
        byId("reading-title").focus();
      });
      return make("li", {},
        make("button", { type: "button", className: "link", title: "Save a copy", onclick: () => save(file) }, file.name),
        this.files.length > 1 && TABLE.test(file.name) && select({ ariaLabel: `What ${file.name} holds`, onchange }, roles, file === this.optionsFile ? "options" : "project"),
        make("button", { type: "button", className: "remove", ariaLabel: `Remove ${file.name}`, onclick }, "×"));
    };
    const adder = make("button", { type: "button", onclick: this.addFile, title: "Another project, or a table of crash options", ariaLabel: "Add a file" }, "Add a file");
    fillKeepingFocus(byId("files"), this.files.map(item), make("li", { className: "adder" }, adder));
  }

  offerChoices() {
    const sheets = this.outlines.length === 1 ? this.outlines[0].sheets : [];
    const projects = this.outlines.flatMap((outline) => (outline.projects.length > 1 ? outline.projects : []));
    const chooseSheet = (event) => {
      this.sheet = event.target.value;
      this.meanings.clear();
      this.read();
    };
    const chooseProjects = () => {
      this.projects = [...byId("projects").querySelectorAll(":checked")].map((box) => box.value);
      this.read();
    };
    refill(byId("choices"), [sheets, projects.map(({ name }) => name)], () => [
      sheets.length > 1 && make("label", {}, "Sheet with the activities",
        select({ id: "sheet", onchange: chooseSheet }, [["", "Choose a sheet"], ...sheets.map((name) => [name, name])], "")),
      projects.length && make("fieldset", { id: "projects", className: "wide", onchange: chooseProjects },
        make("legend", {}, "Projects to schedule. Several share their crews."),
        projects.map(({ name, activities }) => (
          make("label", {}, make("input", { type: "checkbox", value: name }), name, make("small", {}, counted(activities, "activity", "activities")))
        ))),
    ]);
    if (byId("sheet")) byId("sheet").value = this.sheet || this.outlines[0].sheet;
    const chosen = this.projects.length ? this.projects : projects.filter((project) => project.chosen).map(({ name }) => name);
    for (const box of byId("choices").querySelectorAll("input")) box.checked = chosen.includes(box.value);
  }

  offerColumns(meanings = []) {
    if (meanings.length) this.offered = Map.groupBy(meanings, (meaning) => meaning.table);
    const all = this.outlines.flatMap((outline) => outline.columns).filter((column) => this.offered?.has(column.table));
    // A correction goes by the header, and so holds in every table that has it.
    const columns = [...Map.groupBy(all, ({ header, letter }) => header || letter)].map(([key, [column]]) => ({ ...column, key }));
    const row = ({ key, header, table: kind }) => {
      const described = this.offered.get(kind).filter(({ meaning }) => !["ignore", DEMAND].includes(meaning));
      const options = described.map(({ meaning, description }) => [meaning, description]);
      if (kind === "activities" && header) options.splice(options.findIndex(([meaning]) => meaning === "resources") + 1, 0, [DEMAND, "units needed of this resource"]);
      const onchange = (event) => {
        this.meanings.set(key, event.target.value);
        this.read(PAUSE_MILLISECONDS);
      };
      const name = header || `Column ${key}`;
      const menu = select({ name: key, ariaLabel: `Meaning of ${name}`, onchange }, [["ignore", "not used"], ...options], "ignore");
      return [[make("strong", {}, name), make("small")], menu];
    };
    byId("columns-part").hidden = !columns.length;
    const unused = columns.filter(({ meaning }) => !meaning || meaning === "ignore").length;
    byId("columns-used").textContent = unused ? `${unused} of ${columns.length} not used` : `all ${columns.length} used`;
    const shape = columns.map(({ key, table: kind }) => [key, kind]).sort(); // A correction may change their order.
    refill(byId("columns"), shape, () => table(["Your column", "Is read as"], columns.map(row)));
    byId("columns").querySelectorAll("select").forEach((menu) => {
      const { key, meaning, description, samples, table: kind } = columns.find((column) => column.key === menu.name);
      const cells = [kind === "resources" && "resource table", ...samples.slice(0, 3)];
      menu.closest("tr").querySelector("small").textContent = cells.filter(Boolean).join(" · ");
      const wanted = this.meanings.get(key) ?? (meaning || "ignore");
      menu.value = wanted;
      if (menu.selectedIndex < 0) menu.add(new Option(description, wanted, false, true));
      menu.classList.toggle("unused", wanted === "ignore");
    });
  }

  listActivities() {
    fill(byId("activities"), byId("activities-part").open && this.project && activityTable(this.project));
  }
}
