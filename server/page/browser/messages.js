// Warnings and faults. Where one names a flag of the command line, the page puts a way to its own control.

import { byId, counted, make } from "./dom.js";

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
};
const FLAG = new RegExp(`(?<![^\\s(])--(${Object.keys(CONTROLS).join("|")})(?![\\w-])(?: [A-Z]+=[A-Z]+\\b)?`);

function goTo(ids) {
  const control = ids.map(byId).find((element) => element && !element.closest("[hidden]"));
  if (!control) return;
  const part = control.closest("details");
  if (part) part.open = true;
  (control.querySelector("input, select") ?? control).focus();
}

function linked(text) {
  return text.split(FLAG).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const [name, ...ids] = CONTROLS[piece];
    return make("button", { type: "button", className: "link", onclick: () => goTo(ids) }, name);
  });
}

/** Returns a box of sentences, or nothing for neither a title nor any. `kind` is fault, warning or news. */
export function notice(kind, title, sentences = []) {
  const list = sentences.length && make("ul", {}, sentences.map((text) => make("li", {}, linked(text))));
  return make("div", { className: `notice ${kind}` }, make("strong", {}, title), list);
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
