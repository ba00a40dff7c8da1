// A project as it was read, for the planner to hold against their file.

import { counted, make, money, number, table, timeUnit, timeUnits } from "./dom.js";

const MOST_ROWS = 200;
const LINK_LETTERS = { LINK_TYPE_START_TO_START: "SS", LINK_TYPE_FINISH_TO_FINISH: "FF", LINK_TYPE_START_TO_FINISH: "SF" };

const hasOptions = ({ modes }) => modes.length > 1 || Boolean(modes[0].linearCrash ?? modes[0].overtime ?? modes[0].resourceCrash);

export function overview(project) {
  const { activities = [], links = [], resources = [], subprojects = [], calendar } = project;
  const [flexible, started] = [hasOptions, (activity) => activity.progress].map((test) => activities.filter(test).length);
  const figure = (count, one, many) => make("div", {}, make("strong", {}, number(count)), " ", count === 1 ? one : many);
  const facts = [
    calendar ? `Starts on ${calendar.start.slice(0, 10)}.` : "It has no start date, so the plan will have no dates.",
    project.timeUnit && `Time is in ${timeUnits(project)}.`,
    started && `${counted(started, "activity has", "activities have")} started.`,
    subprojects.length && `It holds ${counted(subprojects.length, "project")}.`,
    !flexible && "No activity has a faster way, so only crews can change the finish. To offer some, add a table with the columns ID, Crash time and Crash cost.",
  ];
  return [
    make("h3", {}, project.name || "Your plan"),
    make("div", { className: "figures" },
      figure(activities.length, "activity", "activities"), figure(links.length, "link", "links"),
      figure(resources.length, "resource", "resources"), figure(flexible, "has options", "have options")),
    make("p", { className: "muted" }, facts.filter(Boolean).join(" ")),
  ];
}

function duration({ duration: time = 0, fuzzyDuration: fuzzy, calendar }, activity) {
  const text = fuzzy ? [fuzzy.low, fuzzy.likely, fuzzy.high].map((value) => number(value ?? 0)).join(" / ") : number(time);
  return (calendar ?? activity.calendar) === "elapsed" ? `${text} elapsed` : text;
}

function options(project, { modes }) {
  const [{ linearCrash: crash, overtime, resourceCrash }] = modes;
  return [
    crash && `down to ${number(crash.minDuration ?? 0)}, at ${money(project, crash.costPerTime)} per ${timeUnit(project)}`,
    overtime && `${number(overtime.duration ?? 0)} with overtime`,
    resourceCrash && "faster with more units",
    modes.length > 1 && counted(modes.length - 1, "other way"),
  ].filter(Boolean).join("; ");
}

function linkText({ predecessor, type, minLag }) {
  const lag = minLag ? `${minLag > 0 ? "+" : ""}${number(minLag)}` : "";
  return `${predecessor} ${LINK_LETTERS[type] ?? (lag && "FS")}${lag}`.trim();
}

export function activityTable(project) {
  const { activities = [], links = [], resources = [] } = project;
  const [before, names] = [Map.groupBy(links, (link) => link.successor), new Map(resources.map(({ id, name }) => [id, name || id]))];
  const rows = activities.slice(0, MOST_ROWS).map((activity) => {
    const [mode] = activity.modes;
    const needs = Object.entries(mode.demands ?? {}).map(([id, units]) => `${names.get(id)} ${number(units)}`);
    const after = (before.get(activity.id) ?? []).map(linkText);
    return [activity.id, activity.name, duration(mode, activity), after.join(", "), mode.cost && number(mode.cost), needs.join(", "), options(project, activity)];
  });
  const titles = ["ID", "Name", "Duration", "After", "Cost", "Needs", "Options"];
  const filled = (cells) => cells.filter((_, column) => rows.some((row) => row[column]));
  return [
    make("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "Activities as read" }, table(filled(titles), rows.map(filled))),
    activities.length > MOST_ROWS && make("small", {}, `The first ${MOST_ROWS} of ${number(activities.length)}. The schedule will list them all.`),
  ];
}
