// Elements and wording. Strings always become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

/** Makes an element. A name with a dash is an attribute, any other a property. Empty children are left out. */
export function make(tag, settings = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(settings)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter(Boolean));
  return element;
}

/** Fills an element, and gives the focus back to the field of the same label. */
export function fillKeepingFocus(element, ...children) {
  const label = element.contains(document.activeElement) && document.activeElement.getAttribute("aria-label");
  [...fill(element, ...children).querySelectorAll("[aria-label]")].find(({ ariaLabel }) => label && ariaLabel === label)?.focus();
}

/** Refills an element only if `shape` has changed, so that a field is left alone while it is typed in. */
export function refill(element, shape, children) {
  const key = JSON.stringify(shape);
  if (element.shape !== key) fillKeepingFocus(element, children());
  element.shape = key;
}

export const button = (text, onclick, className = "") => make("button", { type: "button", className, onclick }, text);

export function table(titles, rows) {
  const line = (tag, cells) => make("tr", {}, cells.map((cell) => make(tag, {}, cell)));
  return make("table", {}, make("thead", {}, line("th", titles)), make("tbody", {}, rows.map((cells) => line("td", cells))));
}

/** Makes a drop-down from pairs of a value and its text. */
export function select(settings, options, value) {
  return Object.assign(make("select", settings, options.map(([key, text]) => new Option(text, key))), { value });
}

export const number = new Intl.NumberFormat("en", { maximumFractionDigits: 4 }).format;
export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
export const money = (project, amount = 0) => `${number(amount)} ${project.currency ?? ""}`.trim();
export const timeUnit = (project) => project.timeUnit || "time unit";
export const timeUnits = (project) => timeUnit(project).replace(/^(second|minute|hour|shift|day|week|month|year|time unit)$/i, "$1s");
export const timeAndCost = (project, time, cost) => span(project, time) + (cost ? ` for ${money(project, cost)}` : "");
export const span = (project, time = 0) => counted(time, timeUnit(project), timeUnits(project));
