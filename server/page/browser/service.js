// The server's calls, in the Connect protocol with JSON, and the token that they carry.

import { byId } from "./dom.js";

const SERVICE = "paretime.v1.SchedulerService/";
const [FRAME_HEAD, LAST_FRAME] = [5, 2];
const LOST = "The server cannot be reached. Check that it is still running, and try again.";

/** A call that failed, with the `faults` of its input if that was why. */
export class Refusal extends Error {
  constructor({ message, details }) {
    super(message);
    this.faults = details?.[0]?.debug?.fieldViolations ?? [];
  }
}

/** Takes the token out of the address, where it would be bookmarked and passed on. */
export function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  sessionStorage.token = token;
  history.replaceState(null, "", location.pathname);
}

function askForToken() {
  const dialog = byId("sign-in");
  dialog.returnValue = byId("token").value = "";
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    if (dialog.returnValue) sessionStorage.token = byId("token").value.trim();
    resolve(Boolean(dialog.returnValue));
  }, { once: true }));
}

function lost(error) {
  throw error.name === "AbortError" ? error : new Refusal({ message: LOST });
}

async function post(path, type, body, signal) {
  const headers = { "content-type": type, ...(sessionStorage.token && { authorization: `Bearer ${sessionStorage.token}` }) };
  const response = await fetch(path, { method: "POST", headers, body, signal }).catch(lost);
  if (response.ok) return response;
  if (response.status === 401 && await askForToken()) return post(path, type, body, signal);
  throw new Refusal(await response.json().catch(() => ({ message: `The server answered with status ${response.status}.` })));
}

async function ask(path, request, signal) {
  return (await post(path, "application/json", JSON.stringify(request), signal)).json().catch(lost);
}

/** Calls a method of the service. */
export const call = (method, request, signal) => ask(SERVICE + method, request, signal);

/** Calls a function of calls.py. */
export const callPage = (name, request, signal) => ask(`page/${name}`, request, signal);

/** Yields the messages of a method that streams them. */
export async function* stream(method, request, signal) {
  const [head, body] = [new DataView(new ArrayBuffer(FRAME_HEAD)), new TextEncoder().encode(JSON.stringify(request))];
  head.setUint32(1, body.length);
  const response = await post(SERVICE + method, "application/connect+json", new Blob([head, body]), signal);
  const take = taker(response.body.getReader());
  for (;;) {
    const frame = new DataView((await take(FRAME_HEAD)).buffer);
    const message = JSON.parse(new TextDecoder().decode(await take(frame.getUint32(1))));
    if (!(frame.getUint8(0) & LAST_FRAME)) yield message;
    else if (message.error) throw new Refusal(message.error);
    else return;
  }
}

/** Returns a function that gives the next so many bytes of a stream. */
function taker(reader) {
  let left = new Uint8Array();
  return async (count) => {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count;) {
      if (!left.length) left = (await reader.read().catch(lost)).value ?? lost(new Error());
      const part = left.subarray(0, count - filled);
      bytes.set(part, filled);
      filled += part.length;
      left = left.subarray(part.length);
    }
    return bytes;
  };
}
