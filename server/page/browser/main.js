// Ties the three steps together: read the files, set the terms, find and show the plans.

import { Answer } from "./answer.js";
import { reportClass } from "./charts.js";
import { byId, fill } from "./dom.js";
import { watchForFiles } from "./files.js";
import { failure } from "./messages.js";
import { Reading } from "./reading.js";
import { Search } from "./search.js";
import { callPage, takeToken } from "./service.js";
import { Terms } from "./terms.js";

let search = null;

const onChange = () => { byId("outdated").hidden = false; };
const terms = new Terms({ onChange, onOverride: () => reading.read() });
const reading = new Reading(terms, { onChange, onEmpty: startOver, addFile: watchForFiles(open) });
const answer = new Answer({ onRepair: repair, onPoint: findPoint, onReturn: (run) => answer.show(run).then(turnToAnswer, complain) });

function showWorkspace(isShown) {
  search?.abandon();
  search = null;
  answer.close();
  fill(byId("search-trouble"));
  byId("search").hidden = true;
  byId("welcome").hidden = isShown;
  byId("workspace").hidden = byId("start-over").hidden = !isShown;
}

function startOver() {
  showWorkspace(false);
  document.title = "Paretime";
  byId("choose").focus();
}

async function open(coming, isAdded) {
  const trouble = fill(byId(byId("welcome").hidden ? "reading-faults" : "welcome-trouble"));
  const files = await coming.catch((error) => { fill(trouble, failure("That could not be opened", error)); });
  if (!files) return;
  if (!isAdded) {
    showWorkspace(true);
    terms.reset();
  }
  reading.open(files, isAdded);
  document.title = `${reading.files[0].name} - Paretime`;
  byId("reading-title").focus();
  reportClass().catch(() => {}); // Fetched ahead. If that fails, it is tried again when needed.
}

function complain(error) {
  fill(byId("search-trouble"), failure("No plans could be found", error)).scrollIntoView({ block: "center" });
}

function turnToAnswer() {
  byId("answer-title").focus({ preventScroll: true });
  byId("answer").scrollIntoView();
}

/** Runs a task in place of any that is running. If it fails, the answer before it comes back. */
async function solve(run) {
  search?.abandon();
  const own = (search = new Search(run.task));
  fill(byId("search-trouble"));
  byId("answer").hidden = true;
  byId("search").hidden = false;
  try {
    const answering = own.run();
    byId("stop").focus({ preventScroll: true });
    byId("search").scrollIntoView({ block: "nearest" });
    await answer.show({ ...run, answer: await answering }, own.aborter.signal);
    // Whoever has gone back to the terms meanwhile is not pulled away from them.
    if (!byId("workspace").contains(document.activeElement)) turnToAnswer();
  } catch (error) {
    if (search !== own) return;
    byId("search").hidden = true;
    byId("answer").hidden = !answer.run;
    onChange();
    byId("find").focus();
    complain(error);
  }
}

async function find() {
  const { project, request } = await reading.result();
  if (!project) return byId("reading-title").focus();
  byId("outdated").hidden = true;
  return solve({ task: terms.task(), reading: request, repairs: [] });
}

function repair(origin, chosen) {
  const run = { origin, reading: origin.reading, repairs: [...origin.repairs, chosen.text] };
  callPage("repair", { task: origin.task, repair: chosen }).then((task) => origin === answer.run && solve({ ...run, task }), complain);
}

/** Finds the cheapest plan that is as short as a point of the curve, starting from the nearest that is shorter. */
function findPoint(origin, { makespan }) {
  const { maxSchedules, deadlineDate, confidence, spread, ...request } = origin.task.curve;
  const startFrom = origin.answer.curve.points.findLast((point) => point.schedule && point.makespan < makespan)?.schedule;
  const task = { solve: { ...request, objective: "OBJECTIVE_COST", deadline: makespan, criticalChain: true, startFrom } };
  solve({ origin, task, reading: origin.reading, repairs: origin.repairs });
}

takeToken();
window.addEventListener("hashchange", takeToken);
byId("start-over").addEventListener("click", startOver);
byId("find-again").addEventListener("click", () => byId("question").requestSubmit());
byId("question").addEventListener("submit", (event) => {
  event.preventDefault();
  find();
});
