// The chart as a control: its tools, scrolling, zoom, keys and sheets of paper.
// Only the stretch of time and the rows near the view are in the document, in blocks that scrolling adds and drops.

const SIZES = {
  wide: { row: 24, middle: 11, bar: 12 },
  compact: { row: 40, middle: 28, bar: 10, isCompact: true },
  paper: { row: 19, middle: 8, bar: 9 },
};
const NARROWEST_WIDE = 640;
const [ROWS_A_BLOCK, SPARE_ROWS, SPARE_PIXELS] = [8, 12, 800];
const [EDGE, MOST_PIXELS] = [16, 2e6];
const ROWS_A_SHEET = 30;
const PAPER_TYPE = 10 / 12; // The size of the type on paper, against that on screen.
const FILTERS = { critical: "Critical", crashed: "Crashed", late: "Late", changed: "Changed from the cheapest", moved: "Moved from the baseline" };
const LINK_TESTS = { all: () => true, critical: ({ from, to }) => from.critical && to.critical, none: () => false };
const HELP = "Select a row for its details and links. Arrow keys move and fold, + and \u2212 zoom, and Shift with \u2190 or \u2192 pans.";
let charts = 0;

/** An activity of a project that is late counts as late too. */
const passes = (row, filter) => row[filter] || (filter === "late" && pathOf(row)[0]?.late);

class Gantt {
  /**
   * Fills `element` with a chart for the plans of one project. data.py says what the data hold.
   * `onMove` is called whenever `span` may have changed.
   */
  constructor(element, project, onMove = () => {}) {
    Object.assign(this, { element, project, onMove, folded: new Set(), zoom: 1, id: `gantt-${charts++}` });
    this.titles = html("div", { class: "gantt-table" });
    this.table = html("div", { class: "gantt-table", role: "rowgroup" });
    this.bars = html("div");
    this.head = html("div", { class: "gantt-head", role: "rowgroup" }, this.titles);
    this.body = html("div", { class: "gantt-body", onclick: (event) => this.click(event) }, this.table, this.bars);
    const grid = { class: "gantt-view", role: "treegrid", tabindex: 0, "aria-label": "Schedule" };
    this.view = html("div", { ...grid, onscroll: () => this.follow(), onkeydown: (event) => this.press(event) }, this.head, this.body);
    this.view.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.legend = html("div");
    this.note = html("p", { class: "gantt-note", role: "status" });
    this.details = html("div", { class: "gantt-details", "aria-live": "polite" });
    this.paper = html("div", { class: "gantt-paper" });
    element.classList.add("gantt");
    element.replaceChildren(html("div", { class: "gantt-screen" }, this.tools(), this.note, this.view, this.details, this.legend), this.paper);
    // Laying out changes the element's height, so it waits until the observer has returned.
    const resized = () => this.rows && element.clientWidth && (this.view.clientWidth === this.width ? this.follow() : this.layOut());
    new ResizeObserver(() => requestAnimationFrame(resized)).observe(this.view);
  }

  tools() {
    const select = (label, options, oninput) => (
      html("select", { "aria-label": label, oninput }, ...Object.entries(options).map(([value, text]) => new Option(text, value)))
    );
    const button = (text, label, onclick) => html("button", { type: "button", "aria-label": label, title: label, onclick }, text);
    const refilter = () => {
      this.foldFrom(Infinity);
      this.levels.selectedIndex = this.view.scrollTop = 0;
      this.list();
    };
    const depth = this.project.groups.reduce((most, group) => Math.max(most, group.length), 0);
    this.search = html("input", { type: "search", placeholder: "Find an activity", "aria-label": "Find an activity", oninput: refilter });
    this.filter = select("Activities to show", { "": "All activities", ...FILTERS }, refilter);
    this.levels = select("Levels to show", { Infinity: "All levels" }, () => {
      this.foldFrom(Number(this.levels.value));
      this.list();
    });
    for (let level = 0; level < depth; level++) this.levels.add(new Option(`To level ${level + 1}`, level));
    this.arrows = select("Links to show", { all: "All links", critical: "Critical links", none: "No links" }, () => this.draw());
    this.detail = select("Columns to show", { all: "All columns", names: "Names only" }, () => this.layOut());
    const zooms = [["\u2212", "Zoom out", 1 / 2], ["+", "Zoom in", 2], ["Fit", "Fit the whole plan", 0]];
    const zoom = html("span", {}, ...zooms.map(([text, label, factor]) => button(text, label, () => this.zoomBy(factor))));
    return html("div", { class: "gantt-tools" }, this.search, this.filter, depth && this.levels, this.detail, this.arrows, zoom);
  }

  /** Shows a plan. The folds, the zoom and the selection stay as they are. */
  show(plan) {
    const { project } = this;
    this.activities = activitiesOf(project, plan);
    this.root = treeOf(project, plan, this.activities);
    this.groups = groupsUnder(this.root);
    this.links = linksOf(project, plan, this.activities);
    this.selected = [...this.activities, ...this.groups].find((row) => row.key === this.selected?.key);
    const marks = project.marks.map((mark) => ({ ...mark, at: placeOf(mark.at) }));
    const [first, last] = project.range.map(placeOf);
    this.range = [Math.min(first, this.root.start, this.root.baseline?.[0] ?? first), Math.max(last, this.root.finish, this.root.baseline?.[1] ?? last)];
    // A date far past the work would squeeze the bars, so it stands in the legend only.
    const reach = this.range[1] + (this.range[1] - this.range[0]) / 4;
    const dues = [...this.activities, ...this.groups].map((row) => ({ at: row.due ?? Infinity }));
    for (const { at, kind } of [...marks, ...dues]) if (at <= reach || kind === "p80") this.range[1] = Math.max(this.range[1], at);
    this.marks = [...marks, { kind: "finish", name: "Finish", at: this.root.finish }];
    for (const option of [...this.filter.options].slice(1)) {
      option.hidden = option.disabled = !option.selected && !this.activities.some((row) => passes(row, option.value));
    }
    this.legend.replaceChildren(legendOf(this));
    const { fontSize, fontFamily } = getComputedStyle(this.view);
    this.measured = measuredColumns(project, this.activities, this.groups, `${fontSize} ${fontFamily}`);
    this.list();
    this.describe();
  }

  foldFrom(depth) {
    this.folded = new Set(this.groups.filter((group) => group.depth >= depth).map((group) => group.key));
  }

  /** Works out the rows from the search, the filter and the folds. */
  list() {
    const [words, filter] = [this.search.value.trim().toLowerCase(), this.filter.value];
    const isFound = (row) => [labelOf(row), ...this.project.groups[row.key]].some((text) => text.toLowerCase().includes(words));
    const wanted = new Set(this.activities.filter((row) => (!filter || passes(row, filter)) && isFound(row)));
    this.rows = rowsOf(this.root, wanted, this.folded);
    this.rowOf = new Int32Array(this.activities.length).fill(-1);
    this.rows.forEach((row, index) => row.children || (this.rowOf[row.key] = index));
    const [some, all] = [wanted.size, this.activities.length].map(NUMBERS.format);
    this.note.textContent = some === all ? "" : `${some} of ${all} activities match.`;
    this.view.setAttribute("aria-rowcount", this.rows.length + 1);
    this.layOut();
  }

  scaleFor(width) {
    const [first, last] = this.range;
    const pixelsEach = Math.max(width - 2 * EDGE, 1) / (last - first || 1);
    return new Timescale(this.project, first - EDGE / pixelsEach, pixelsEach);
  }

  columnsFor(width) {
    const isShown = (column) => this.detail.value === "all" || column.kind === "name";
    return fittedColumns(this.measured.filter(isShown), width);
  }

  layOut() {
    this.size = this.element.clientWidth < NARROWEST_WIDE ? SIZES.compact : SIZES.wide;
    this.element.classList.toggle("compact", this.size === SIZES.compact);
    this.body.style.height = px(this.rows.length * this.size.row);
    const width = (this.width = this.view.clientWidth);
    this.detail.hidden = this.size === SIZES.compact;
    this.columns = this.size.isCompact ? compactColumns(this.project, width) : this.columnsFor(width);
    this.titles.replaceChildren(headerRow(this.columns));
    const tableWidth = widthOf(this.columns);
    this.barsLeft = this.size.isCompact ? 0 : tableWidth;
    this.room = width - this.barsLeft;
    this.length = Math.floor(this.room * this.zoom);
    this.scale = this.scaleFor(this.length);
    this.titles.style.width = this.table.style.width = px(tableWidth);
    this.head.style.width = this.body.style.width = px(this.barsLeft + this.length);
    this.draw();
  }

  /** Returns the places in view as `range`, and the element's pixels to the `left` and the `right` of them. */
  span() {
    const left = this.view.clientLeft + this.barsLeft;
    return this.spanOf(this.scale, this.view.scrollLeft, this.room, left, this.element.clientWidth);
  }

  spanOf(scale, from, length, left, width) {
    const places = [from, from + length].map((pixel) => scale.place(pixel));
    const range = this.project.calendars.length ? places.map((place) => isoOf(place).slice(0, -1)) : places;
    return { left, right: width - left - length, range };
  }

  /** Returns the pixels in view, with so many to spare on each side. */
  stretch(spare) {
    const { scrollLeft } = this.view;
    return { left: Math.max(Math.floor(scrollLeft - spare), 0), right: Math.min(Math.ceil(scrollLeft + this.room + spare), this.length) };
  }

  frame(settings) {
    const { project, rows, rowOf, marks } = this;
    const isShown = LINK_TESTS[this.arrows.value];
    const links = this.links.filter((link) => isShown(link) || link.from === settings.selected || link.to === settings.selected);
    return { project, rows, rowOf, marks, links, ...settings };
  }

  draw() {
    this.drawn = this.frame({ scale: this.scale, size: this.size, selected: this.selected, ...this.stretch(SPARE_PIXELS) });
    this.blocks = new Map();
    this.scrolledTo = null;
    this.table.replaceChildren();
    this.bars.replaceChildren();
    this.follow();
  }

  /** Draws what scrolling brings near, and drops what it has left behind. */
  follow() {
    const { scrollTop, scrollLeft, clientHeight } = this.view;
    const { left, right } = this.stretch(SPARE_PIXELS / 8);
    const isPassed = left < this.drawn.left || right > this.drawn.right;
    if (isPassed) Object.assign(this.drawn, this.stretch(SPARE_PIXELS));
    const blockAt = (y, spare) => Math.floor(clamp(y / this.size.row + spare, 0, this.rows.length - 1) / ROWS_A_BLOCK);
    const [top, bottom] = [blockAt(scrollTop, -SPARE_ROWS), this.rows.length ? blockAt(scrollTop + clientHeight, SPARE_ROWS) : -1];
    for (const [index, block] of this.blocks) {
      if (index < top || index > bottom) {
        for (const part of Object.values(block)) part.remove();
        this.blocks.delete(index);
      } else if (isPassed) block.bars.replaceWith((block.bars = this.barsOf(index)));
    }
    for (let index = bottom; index >= top; index--) {
      if (this.blocks.has(index)) continue;
      const [block, below] = [{ lines: this.linesOf(index), bars: this.barsOf(index) }, this.blocks.get(index + 1)];
      this.table.insertBefore(block.lines, below?.lines ?? null);
      this.bars.insertBefore(block.bars, below?.bars ?? null);
      this.blocks.set(index, block);
    }
    const active = this.table.querySelector("[id]");
    active ? this.view.setAttribute("aria-activedescendant", active.id) : this.view.removeAttribute("aria-activedescendant");
    if (scrollLeft === this.scrolledTo) return;
    const scale = drawScale(this.drawn, (this.scrolledTo = scrollLeft));
    scale.style.left = px(this.barsLeft + this.drawn.left);
    this.head.replaceChildren(this.titles, scale);
    this.onMove();
  }

  linesOf(block) {
    const first = block * ROWS_A_BLOCK;
    const lines = this.rows.slice(first, first + ROWS_A_BLOCK).map((row, i) => tableRow(row, this.columns, this.folded.has(row.key), {
      id: row === this.selected ? `${this.id}-${first + i}` : null,
      "aria-rowindex": first + i + 2, "aria-selected": row === this.selected, style: { height: px(this.size.row) },
    }));
    return html("div", { class: "gantt-lines", role: "none", style: { top: px(first * this.size.row) } }, ...lines);
  }

  barsOf(block) {
    const first = block * ROWS_A_BLOCK;
    const bars = drawBars({ ...this.drawn, first, last: Math.min(first + ROWS_A_BLOCK, this.rows.length) });
    return filled(bars, { style: { left: px(this.barsLeft + this.drawn.left), top: px(first * this.size.row) } }, []);
  }

  /** Zooms about a pixel of the view: by default the selected row's start, or else the middle. */
  zoomBy(factor, pixel) {
    const { scrollLeft } = this.view;
    const start = this.selected ? this.scale.x(this.selected.start) - scrollLeft : -1;
    pixel ??= start >= 0 && start <= this.room ? start : this.room / 2;
    const place = this.scale.place(scrollLeft + pixel);
    const finest = this.project.calendars.length ? (this.range[1] - this.range[0]) * 60 / SECOND : Infinity;
    this.zoom = clamp(this.zoom * factor, 1, Math.min(MOST_PIXELS, finest) / this.room);
    this.layOut();
    this.view.scrollLeft = this.scale.x(place) - pixel;
    this.follow();
  }

  wheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const pixel = event.clientX - this.view.getBoundingClientRect().left - this.barsLeft;
    this.zoomBy(Math.exp(-clamp(event.deltaY, -40, 40) / 100), clamp(pixel, 0, this.room));
  }

  /** Selects a row, and brings it and its bar into view. */
  select(row) {
    const { view, size, scale } = this;
    this.selected = row;
    const top = this.rows.indexOf(row) * size.row;
    view.scrollTop = clamp(view.scrollTop, top + size.row + this.head.offsetHeight - view.clientHeight, top);
    const isOutside = scale.x(row.finish) < view.scrollLeft || scale.x(row.start) > view.scrollLeft + this.room;
    if (isOutside) view.scrollLeft = scale.x(row.start) - this.room / 4;
    this.draw();
    this.describe();
  }

  /** Selects an activity, whatever hides it. */
  go(row) {
    for (const group of pathOf(row)) this.folded.delete(group.key);
    this.list();
    if (!this.rows.includes(row)) {
      this.search.value = this.filter.value = "";
      this.list();
    }
    this.select(row);
    this.view.focus();
  }

  describe() {
    const details = this.selected && detailsOf(this.project, this.selected, this.links, (row) => this.go(row));
    this.details.replaceChildren(...(details ?? [html("span", { class: "gantt-help" }, HELP)]));
  }

  toggle(group) {
    if (!this.folded.delete(group.key)) this.folded.add(group.key);
    this.list();
  }

  click(event) {
    const row = this.rows[Math.floor((event.clientY - this.body.getBoundingClientRect().top) / this.size.row)];
    if (!row) return;
    if (row.children && this.table.contains(event.target)) this.toggle(row);
    this.select(row);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !this.rows.length) return;
    const index = this.rows.indexOf(this.selected);
    const row = this.rows[index];
    const page = Math.max(Math.floor(this.view.clientHeight / this.size.row) - 2, 1);
    const moveTo = (to) => this.select(this.rows[clamp(to, 0, this.rows.length - 1)]);
    const moveBy = (rows) => moveTo(row ? index + rows : Math.ceil(this.view.scrollTop / this.size.row));
    const pan = (side) => this.view.scrollBy(side * this.room / 4, 0);
    const isOpen = row?.children && !this.folded.has(row.key);
    const toggle = () => row?.children && this.toggle(row);
    const action = {
      ArrowDown: () => moveBy(1), ArrowUp: () => moveBy(-1), PageDown: () => moveBy(page), PageUp: () => moveBy(-page),
      Home: () => moveTo(0), End: () => moveTo(Infinity), Enter: toggle, " ": toggle,
      ArrowLeft: () => (event.shiftKey || !row ? pan(-1) : isOpen ? toggle() : row.depth ? this.select(row.parent) : pan(-1)),
      ArrowRight: () => (event.shiftKey || !row?.children ? pan(1) : isOpen ? moveBy(1) : toggle()),
      "+": () => this.zoomBy(2), "=": () => this.zoomBy(2), "-": () => this.zoomBy(1 / 2), 0: () => this.zoomBy(0),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** Lays the rows that are filtered and unfolded out on sheets this wide, and returns their span. With no width it clears them. */
  print(width) {
    this.paper.replaceChildren();
    if (!width) return null;
    const [size, columns] = [SIZES.paper, this.columnsFor(width / PAPER_TYPE)];
    for (const column of columns) column.width = Math.round(column.width * PAPER_TYPE);
    const right = width - widthOf(columns) - 2;
    const whole = this.frame({ scale: this.scaleFor(right), size, left: 0, right });
    const [legend, count] = [legendOf(this), Math.ceil(this.rows.length / ROWS_A_SHEET)];
    for (let sheet = 0; sheet < count; sheet++) {
      const frame = { ...whole, first: sheet * ROWS_A_SHEET, last: Math.min((sheet + 1) * ROWS_A_SHEET, this.rows.length) };
      const rows = this.rows.slice(frame.first, frame.last);
      const lines = rows.map((row) => tableRow(row, columns, this.folded.has(row.key), { style: { height: px(size.row) } }));
      const caption = [count > 1 && `Sheet ${sheet + 1} of ${count}.`, pathOf(rows[0]).map(labelOf).join(" \u203a "), this.note.textContent];
      this.paper.append(html(
        "div", { class: "gantt-sheet", style: { width: px(width) } },
        html("p", { class: "gantt-note" }, caption.filter(Boolean).join(" ")),
        html("div", { class: "gantt-grid" }, headerRow(columns), drawScale(frame), html("div", {}, ...lines), drawBars(frame)),
        legend.cloneNode(true),
      ));
    }
    return this.spanOf(whole.scale, 0, right, width - right, width);
  }
}
