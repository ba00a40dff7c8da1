// Time along the chart: places, their names, the ticks of the scale, and time off.
// A place is a number of time units or, with a calendar, a local date-time in milliseconds as if UTC.

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const MONTH = 30.44 * DAY;
const FIRST_MONDAY = 4 * DAY;
const MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAY_NAMES = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });

const placeOf = (value) => (typeof value === "string" ? Date.parse(`${value}Z`) : value);
const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const isoOf = (place) => new Date(place).toISOString();

/** Returns a place as people read it. As a bare date, a finish at midnight is the day that ends then. */
function placeText(project, place, { clock = true, isFinish = false } = {}) {
  if (!project.calendars.length) return NUMBERS.format(place);
  if (!clock) return isoOf(place - isFinish).slice(0, 10);
  return isoOf(place).slice(0, place % MINUTE ? 19 : 16).replace("T", " ");
}

/** A tier of the scale numbers its periods: `index` finds a place's, and `begin` says where one begins. */
function evenTier(length, label, origin = 0) {
  const index = (place) => Math.floor((place - origin) / length);
  return { length, label, index, begin: (i) => origin + i * length };
}

function monthTier(months, label) {
  const count = (date) => date.getUTCFullYear() * 12 + date.getUTCMonth();
  const index = (place) => Math.floor(count(new Date(place)) / months);
  return { length: months * MONTH, label, index, begin: (i) => new Date(0).setUTCFullYear(0, i * months) };
}

/** Each lower tier, with the pixels that its labels need and the tier above it. Finest first. */
const DATE_TIERS = (() => {
  const of = (name) => (place) => name(new Date(place));
  const year = of((date) => date.getUTCFullYear());
  const month = of((date) => MONTH_NAMES[date.getUTCMonth()]);
  const day = of((date) => date.getUTCDate());
  const weekday = of((date) => DAY_NAMES[date.getUTCDay()]);
  const clock = (letters) => (place) => isoOf(place).slice(11, 11 + letters);
  const days = evenTier(DAY, (place) => `${weekday(place)} ${day(place)} ${month(place)} ${year(place)}`);
  const months = monthTier(1, (place) => `${month(place)} ${year(place)}`);
  const years = monthTier(12, year);
  return [
    ...[1, 5, 15].map((n) => [evenTier(n * SECOND, clock(8)), 60, days]),
    ...[1, 5, 15, 60, 180, 360].map((n) => [evenTier(n * MINUTE, clock(5)), 42, days]),
    [evenTier(DAY, (place) => `${weekday(place)} ${day(place)}`), 50, months],
    [evenTier(DAY, day), 19, months],
    [evenTier(7 * DAY, day, FIRST_MONDAY), 21, months],
    [monthTier(1, month), 29, years],
    [monthTier(3, of((date) => `Q${date.getUTCMonth() / 3 + 1}`)), 23, years],
    ...[1, 5, 20, 100, 500, 5000].map((n) => [monthTier(12 * n, year), 38, null]),
  ];
})();

/** Maps the places from `first` on to pixels. */
class Timescale {
  constructor(project, first, pixelsEach) {
    Object.assign(this, { project, first, pixelsEach });
  }

  x(place) {
    return (place - this.first) * this.pixelsEach;
  }

  place(x) {
    return this.first + x / this.pixelsEach;
  }

  /** Returns the upper and the lower tier's periods between two pixels, as {left, right, label}. */
  periods(left, right) {
    const [lower, , upper] = this.project.calendars.length
      ? DATE_TIERS.find(([tier, room]) => tier.length * this.pixelsEach >= room) ?? DATE_TIERS.at(-1)
      : [this.numberTier(right)];
    const cut = (tier) => {
      const found = [];
      for (let i = tier.index(this.place(left)); this.x(tier.begin(i)) < right; i++) {
        found.push({ left: this.x(tier.begin(i)), right: this.x(tier.begin(i + 1)), label: tier.label(tier.begin(i)) });
      }
      return found;
    };
    const { many } = this.project.unit;
    const title = this.project.calendars.length ? "Year" : `Time${many && ` (${many})`}`;
    return [upper ? cut(upper) : [{ left, right, label: title }], cut(lower)];
  }

  numberTier(right) {
    const least = (this.place(right) < 1e5 ? 48 : 100) / this.pixelsEach;
    const power = 10 ** Math.floor(Math.log10(least));
    const length = [1, 2, 5, 10].find((n) => n * power >= least) * power;
    return evenTier(length, (place) => (place < 0 ? "" : NUMBERS.format(place)));
  }

  /** Returns a calendar's time off between two pixels, as pairs of pixels, as finely as the zoom shows. */
  timeOff(calendar, left, right) {
    const dayWidth = DAY * this.pixelsEach;
    if (dayWidth < 0.1) return [];
    const found = [];
    let since = Math.floor(this.place(left) / DAY) * DAY;
    const rest = (until) => {
      // Where weekends would only be stripes, longer breaks alone are shown.
      const isShown = until > since && (dayWidth >= 2.5 || until - since > 4 * DAY);
      if (isShown) found.push([this.x(since), this.x(until)]);
    };
    let day = since;
    for (; day < this.place(right); day += DAY) {
      const shifts = calendar.dated[day / DAY] ?? calendar.week[(new Date(day).getUTCDay() + 6) % 7];
      for (const [begin, end] of dayWidth >= 160 || !shifts.length ? shifts : [[0, DAY / SECOND]]) {
        rest(day + begin * SECOND);
        since = day + end * SECOND;
      }
    }
    rest(day);
    return found;
  }
}
