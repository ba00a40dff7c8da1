// Warnings and faults. Where one names a flag of the command line, the page puts a way to its own control.

import { button, byId, counted, make } from "./dom.js";

const CONTROLS = {
  column: ["Columns", "columns-part"],
  capacity: ["Capacity", "crews", "columns-part"],
  "indirect-cost": ["Indirect cost", "indirect-cost"],
  start: ["Start date", "start"],
  project: ["Project", "projects"],
  sheet: ["Sheet", "sheet"],
  encoding: ["Code page", "encoding"],
  decimal: ["Decimal mark", "decimal"],
  "date-order": ["Date order", "date-order"],
  budget: ["Budget", "budget"],
  expand: ["Extra units", "crews"],
  "ignore-resources": ["Ignore capacities", "ignore-resources"],
};
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
// A flag, without the pattern of its value, and once where it is repeated. What is quoted is a name, and stays as it is.
const PLACEHOLDER = String.raw` (?:\w+=(?:HEADER|N|DATE)\b|"(?:[^"\\]|\\.)*=N(?:@COST)?")`;
const FLAG = String.raw`(?<![^\s(])--(${Object.keys(CONTROLS).join("|")})(?![\w-])(?:${PLACEHOLDER}(?: --\1${PLACEHOLDER})*)?`;
const PIECE = new RegExp(String.raw`${FLAG}|${QUOTED}|[^"-]+|[^]`, "g");

function goTo(ids) {
  const control = ids.map(byId).find((element) => element && !element.closest("[hidden]"));
  if (!control) return;
  const part = control.closest("details");
  if (part) part.open = true;
  (control.querySelector("input, select") ?? control).focus();
}

function linked(text) {
  return [...text.matchAll(PIECE)].map(([piece, flag]) => {
    if (!flag) return piece;
    const [name, ...ids] = CONTROLS[flag];
    return button(name, () => goTo(ids), "link");
  });
}

/** Returns a box of sentences, with perhaps a button under them. `kind` is fault, warning or news. */
export function notice(kind, title, sentences = [], action = null) {
  const list = sentences.length && make("ul", {}, sentences.map((text) => make("li", {}, linked(text))));
  return make("div", { className: `notice ${kind}` }, make("strong", {}, title), list, action);
}

export function warnings(sentences = []) {
  return sentences.length && notice("warning", `${counted(sentences.length, "thing")} to check`, sentences);
}

export function faults(title, found) {
  return notice("fault", title, found.map(({ field, description }) => (field ? `${field}: ${description}` : description)));
}

/** Returns the box for a call that failed. */
export function failure(title, error) {
  if (!error.faults) reportError(error); // The page's own fault.
  return faults(title, error.faults?.length ? error.faults : [{ description: error.message }]);
}
