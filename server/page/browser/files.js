// Files in, by dropping, choosing or as an example, and files out.

import { byId, make } from "./dom.js";
import { Refusal } from "./service.js";

const MOST_MEGABYTES = 47; // As base64, that fills a request's 64 MiB.

/** Calls `open(files, isAdded)` with a promise of the files, as the service takes them. Returns a function that adds more. */
export function watchForFiles(open) {
  const picker = byId("picker");
  let isAdded = false;
  const pick = (adding) => {
    isAdded = adding;
    picker.click();
  };
  picker.addEventListener("change", () => {
    if (picker.files.length) open(encodedAll([...picker.files]), isAdded);
    picker.value = "";
  });
  byId("choose").addEventListener("click", () => pick(false));
  for (const button of byId("examples").children) button.addEventListener("click", () => open(example(button.dataset.file), false));
  const dragging = (isOver) => (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", isOver);
    if (event.type === "drop") open(encodedAll([...event.dataTransfer.files]), false);
  };
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, dragging(type === "dragover"));
  return () => pick(true);
}

async function example(name) {
  const response = await fetch(`examples/${name}`).catch(() => null);
  if (!response?.ok) throw new Refusal({ message: "The server did not send the example. Check that it is still running." });
  return encodedAll([new File([await response.blob()], name)]);
}

async function encodedAll(files) {
  const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  if (megabytes > MOST_MEGABYTES) throw new Refusal({ message: `That is ${Math.ceil(megabytes)} MB, and the page takes at most ${MOST_MEGABYTES}.` });
  return Promise.all(files.map((file) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new Refusal({ message: `${file.name} cannot be opened. If it is a folder, drop the files in it.` }));
    reader.readAsDataURL(file);
  })));
}

/** Hands a file of the service to the browser's downloads. */
export function save({ name, content = "" }, type = "") {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], { type }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
