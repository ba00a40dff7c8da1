// The saved report's drawing code, which is large, and so is fetched after the page shows.

import { make } from "./dom.js";
import { Refusal } from "./service.js";

let loading;

const script = (src) => new Promise((onload, onerror) => document.head.append(make("script", { src, onload, onerror })));

/** Returns the report's class, once it and Plotly are there. */
export function reportClass() {
  loading ??= Promise.all(["plotly.min.js", "report.js"].map(script)).then(() => Report, () => {
    loading = null;
    throw new Refusal({ message: "The charts could not be fetched. Check that the server is still running." });
  });
  return loading;
}
