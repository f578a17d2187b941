// Arranges the results as points along the axes of their sweep. A point has the shape that it has in result.json, plus
// a `curve` of percentiles, its latency `overTime`, its number of `repeats` and a `timeline`.

/** @typedef {Record<string, any>} Json */
/** @typedef {Json & {set: Json, result: string, live: boolean, dispatchers: number}} Point */
/**
 * One dimension of a sweep: the settings that vary together. The first of them gives the axis its title.
 * @typedef {object} Axis
 * @property {string} title Includes the unit.
 * @property {string[]} labels One for each of the axis's values, in order.
 * @property {boolean} numeric
 * @property {boolean} isResult Whether its values are the folders, rather than a swept setting.
 * @property {(point: Point) => string} labelOf
 * @property {(point: Point) => number} valueOf Gives the point's number on a numeric axis, and otherwise its label's index.
 */
/** @typedef {{label: string, points: Point[]}} Group */
/**
 * The points that the page shows, as curves along one axis.
 * `isGroupedByResult` says that the groups are the folders, which the axis names too.
 * @typedef {{axis: Axis, groups: Group[], points: Point[], subtitle: string, nameOf: (point: Point) => string, isGroupedByResult: boolean}} View
 */

const MAX_CURVES = 10;
const MILLIS_PER_UNIT = new Map(Object.entries({ns: 1e-6, us: 1e-3, 'µs': 1e-3, 'μs': 1e-3, ms: 1, s: 1e3, m: 6e4, h: 36e5}));
const TITLES = new Map(Object.entries({
  'load.rate': 'Arrival rate (jobs/s)', 'policy.copies': 'Copies a job', 'policy.need': 'Answers needed',
  'policy.keep': 'Copies kept', 'workers.count': 'Workers', 'cancel.delay': 'Cancel delay Δ',
  dispatchers: 'Dispatchers', replicas: 'Replicas a job',
}));
/** Maps the keys of latency figures to their names in charts. */
const STATISTICS = new Map(Object.entries({mean: 'Mean', p50: 'Median', p90: 'p90', p99: 'p99', p999: 'p99.9'}));

/** @template T @param {T[]} items */
const distinct = items => [...new Set(items)];

/**
 * Picks at most `most` items, evenly spaced from the first to the last.
 *
 * @template T @param {T[]} items @param {number} most
 */
function evenlySpaced(items, most) {
  return items.length <= most ? items : Array.from({length: most}, (_, at) => items[Math.round(at * (items.length - 1) / (most - 1))]);
}

/**
 * Returns a point's own figures: the live run's if there was one, and otherwise the simulation's.
 *
 * @param {Json} point @returns {Json}
 */
const observed = point => point.measured ?? point.simulated ?? {};

/**
 * Returns the figures of each class and rollout group, by its name.
 *
 * @param {Json} figures @returns {Map<string, Json>}
 */
function partsOf(figures = {}) {
  return new Map([
    ...Object.entries(figures.classes ?? {}).map(([name, part]) => /** @type {const} */ ([`class ${name}`, part])),
    ...Object.entries(figures.rollout ?? {}).map(([name, part]) => /** @type {const} */ ([`${name} group`, part])),
  ]);
}

/** Formats a setting's value on one line, much as a scenario writes it. @param {any} value @returns {string} */
function brief(value) {
  if (Array.isArray(value)) {
    return `[${value.map(brief).join(', ')}]`;
  } else if (value === null || typeof value !== 'object') {
    return String(value ?? 'none');
  }
  return Object.entries(value).map(([key, inner]) => key === 'type' ? brief(inner) : `${key}: ${brief(inner)}`).join(', ');
}

/**
 * Parses a number, a time or a percentage, with times in milliseconds. Anything else gives undefined.
 *
 * @param {unknown} value
 */
function quantity(value) {
  const [, digits, unit] = /^(-?[\d.]+(?:e[-+]?\d+)?)\s*(\p{L}*|%)$/u.exec(brief(value)) ?? [];
  const millis = MILLIS_PER_UNIT.get(unit);
  if (!Number.isFinite(Number(digits)) || !(millis || unit === '' || unit === '%')) {
    return undefined;
  }
  return {amount: Number(digits) * (millis ?? 1), unit: millis ? 'ms' : unit};
}

/**
 * Builds the axis for keys that are swept together. It is numeric if the first key's values are distinct quantities of
 * one unit.
 *
 * @param {string[]} keys @param {Point[]} points @returns {Axis}
 */
function axisOver(keys, points) {
  const short = (/** @type {string} */ key) => key.replace(/^(let|policy|load)\.|\.count$/, '').replaceAll('_', ' ');
  const isResult = keys[0] === 'result';
  const isBare = (/** @type {unknown} */ value) => !isResult && (quantity(value) || value === null || Array.isArray(value));
  const labelOf = (/** @type {Point} */ point) => keys
    .map(key => (isBare(point.set[key]) ? `${short(key)} = ` : '') + brief(point.set[key]))
    .join(', ');
  const labels = distinct(points.map(labelOf));
  const quantities = points.map(point => quantity(point.set[keys[0]]));
  const units = distinct(quantities.filter(each => each?.amount !== 0).map(each => each?.unit));
  const numeric = !isResult && units.length === 1 && units[0] !== undefined
    && distinct(quantities.map(each => each?.amount)).length === labels.length && labels.length > 1;
  return {
    title: (TITLES.get(keys[0]) ?? short(keys[0]).replace(/^[a-z]{3}/, word => word[0].toUpperCase() + word.slice(1))) + (numeric && units[0] ? ` (${units[0]})` : ''),
    labels, numeric, labelOf, isResult,
    valueOf: point => numeric ? Number(quantity(point.set[keys[0]])?.amount) : labels.indexOf(labelOf(point)),
  };
}

/**
 * Combines results into one set of points and axes. Results with the same sweep share its axes, and others are listed
 * side by side.
 *
 * @param {Json[]} results
 */
function studyOf(results) {
  /** @type {Point[]} */
  const points = results.flatMap(result => result.points.map((/** @type {Json} */ point) => ({
    ...point, result: result.name, live: result.command !== 'simulate', set: {...point.set, result: results.length > 1 ? result.name : 'all jobs'},
    dispatchers: Number(point.set?.dispatchers ?? result.scenario?.dispatchers ?? 1),
  })));
  const sweeps = results.map(result => Object.keys(result.scenario?.sweep ?? {}));
  if (distinct(sweeps.map(brief)).length > 1) {
    points.forEach(point => {
      const {result, ...set} = point.set;
      point.set = {result: [result, brief(set)].filter(Boolean).join(': ')};
    });
    return {points, axes: [axisOver(['result'], points)]};
  }
  const keys = [...(results.length > 1 || !sweeps[0].length ? ['result'] : []), ...sweeps[0]];
  return {points, axes: keys.map(key => axisOver(key.split(/\s*,\s*/), points))};
}

/**
 * Chooses what to show at first: curves along the longest axis, a numeric one if possible, for as many values of the
 * other axes as there are colours. Several results get a colour each rather than the axis, so that a comparison shows
 * them side by side. `fixed` maps each remaining axis to the label that it is held at.
 *
 * @param {Axis[]} axes
 */
function initialChoice(axes) {
  const worth = (/** @type {Axis} */ axis) => axis.isResult ? 0 : axis.labels.length * (axis.numeric && axis.labels.length > 2 ? 1000 : 1);
  const along = axes.reduce((best, axis) => worth(axis) >= worth(best) ? axis : best);
  return {along, fixed: fixExcessAxes(axes.filter(axis => axis !== along))};
}

/**
 * Holds axes at their first value where they would make more curves than there are colours. The results get their
 * colours first, so that no side of a comparison starts out hidden.
 *
 * @param {Axis[]} others
 */
function fixExcessAxes(others) {
  /** @type {Map<Axis, string>} */
  const fixed = new Map();
  let curves = 1;
  for (const axis of [...others].reverse().sort((a, b) => Number(b.isResult) - Number(a.isResult))) {
    if (curves * axis.labels.length > MAX_CURVES) {
      fixed.set(axis, axis.labels[0]);
    } else {
      curves *= axis.labels.length;
    }
  }
  return fixed;
}

/**
 * Selects the points that a choice shows, and groups them into curves.
 *
 * @param {{points: Point[], axes: Axis[]}} study @param {{along: Axis, fixed: Map<Axis, string>}} choice @returns {View}
 */
function viewOf(study, {along, fixed}) {
  const free = study.axes.filter(axis => axis !== along && !fixed.has(axis));
  const points = study.points.filter(point => [...fixed].every(([axis, label]) => axis.labelOf(point) === label));
  const isGroupedByResult = along.isResult && !free.length && distinct(points.map(point => point.result)).length > 1;
  const groupOf = (/** @type {Point} */ point) => isGroupedByResult ? point.result : free.map(axis => axis.labelOf(point)).join(', ');
  return {
    axis: along,
    points,
    isGroupedByResult,
    groups: distinct(points.map(groupOf)).map(label => ({
      label,
      points: points.filter(point => groupOf(point) === label).sort((a, b) => along.valueOf(a) - along.valueOf(b)),
    })),
    subtitle: [...fixed.values()].join(', '),
    nameOf: point => [!isGroupedByResult && groupOf(point), along.labelOf(point)].filter(Boolean).join(', '),
  };
}
