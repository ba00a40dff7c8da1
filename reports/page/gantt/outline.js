// The work breakdown as a tree, and the rows that it gives once it is filtered and folded.

const CRITICALITIES = [
  ["mostly", 0.5, "Critical in 50% of runs or more"], ["sometimes", 0.1, "In 10% or more"], ["seldom", 0, "In under 10%"],
];

/** Returns one object for each activity, from the project's and the plan's columns. */
function activitiesOf(project, plan) {
  const chain = new Set(plan.chain.map(([position]) => position));
  const changed = new Set(plan.changed);
  return project.ids.map((id, i) => {
    const [start, finish] = [placeOf(plan.start[i]), placeOf(plan.finish[i])];
    const baseline = project.baseline?.[i]?.map(placeOf);
    const progress = project.progress[i];
    const criticality = project.criticality?.[i];
    const planned = chain.has(i) ? "chain" : plan.critical[i] ? "critical" : "slack";
    const urgency = criticality == null ? planned : CRITICALITIES.find(([, least]) => criticality >= least)[0];
    return {
      key: i, id, name: project.names[i] || id, start, finish, baseline, progress,
      kind: progress === "finished" ? "finished" : urgency,
      times: plan.times[i], duration: plan.duration[i], float: plan.float[i],
      lateFinish: placeOf(plan.late_finish[i]), changed: changed.has(i), criticality,
      critical: criticality == null ? plan.critical[i] : urgency !== "seldom",
      due: placeOf(project.dues[i]), late: plan.lateness[i],
      moved: Boolean(project.baseline) && (baseline?.[0] !== start || baseline[1] !== finish),
      how: plan.how[i], crashed: plan.crashed[i], uses: plan.uses[i], cost: plan.cost[i],
      calendar: plan.calendar[i], elapsed: plan.elapsed[i],
    };
  });
}

/** Returns the root. Groups keep the project's order, and neighbouring activities go by start. */
function treeOf(project, plan, activities) {
  const group = (name, parent) => ({
    name, parent, key: `${parent?.key ?? ""}/${JSON.stringify(name)}`, depth: parent ? parent.depth + 1 : -1,
    children: [], groups: new Map(), count: 0, start: Infinity, finish: -Infinity, times: [Infinity, -Infinity],
  });
  const widened = (span, [start, finish]) => [Math.min(span?.[0] ?? start, start), Math.max(span?.[1] ?? finish, finish)];
  const root = group("", null);
  for (const activity of activities) {
    let parent = root;
    for (const name of project.groups[activity.key]) {
      if (!parent.groups.has(name)) {
        parent.groups.set(name, group(name, parent));
        parent.children.push(parent.groups.get(name));
      }
      parent = parent.groups.get(name);
    }
    parent.children.push(Object.assign(activity, { parent, depth: parent.depth + 1 }));
    for (; parent; parent = parent.parent) {
      parent.count += 1;
      [parent.start, parent.finish] = widened([parent.start, parent.finish], [activity.start, activity.finish]);
      parent.times = widened(parent.times, activity.times);
      parent.duration = parent.times[1] - parent.times[0];
      if (activity.baseline) parent.baseline = widened(parent.baseline, activity.baseline);
    }
  }
  project.subprojects.forEach(([name, due], i) => {
    if (root.groups.has(name)) Object.assign(root.groups.get(name), { due: placeOf(due), late: plan.subproject_lateness[i] });
  });
  for (const node of [root, ...groupsUnder(root)]) {
    const runs = [[]];
    for (const child of node.children) child.children ? runs.push([child], []) : runs.at(-1).push(child);
    node.children = runs.flatMap((run) => run.sort((a, b) => a.start - b.start || a.finish - b.finish));
  }
  return root;
}

function groupsUnder(node) {
  return [...node.groups.values()].flatMap((group) => [group, ...groupsUnder(group)]);
}

/** Returns the groups around a row, outermost first. */
function pathOf(node) {
  return node.parent?.parent ? [...pathOf(node.parent), node.parent] : [];
}

/** Returns the activities that are `wanted` under their groups, but nothing inside a folded group. */
function rowsOf(node, wanted, folded) {
  return node.children.flatMap((child) => {
    if (!child.children) return wanted.has(child) ? [child] : [];
    const inner = rowsOf(child, wanted, folded);
    return !inner.length ? [] : folded.has(child.key) ? [child] : [child, ...inner];
  });
}

/** Returns the links, and the critical chain's steps from one user of a resource to the next. */
function linksOf(project, plan, activities) {
  const steps = new Map(plan.chain.slice(1).map(([to, isLink], i) => [to, { from: plan.chain[i][0], isLink }]));
  const links = project.links.map(([from, to, type, lag]) => ({
    from: activities[from], to: activities[to], type, lag,
    kind: steps.get(to)?.isLink && steps.get(to).from === from && activities[from].kind === "chain" ? "chain" : "link",
  }));
  for (const [to, { from, isLink }] of steps) {
    if (!isLink) links.push({ from: activities[from], to: activities[to], type: "FS", kind: "handover" });
  }
  return links;
}
