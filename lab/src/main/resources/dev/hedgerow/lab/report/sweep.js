// One figure along a sweep's axis: theory and its bounds as lines, runs as marks.

/**
 * A figure that a run and theory may both give.
 * @typedef {object} Measure
 * @property {string} title
 * @property {string} label With its unit.
 * @property {(figures: Json) => {value?: number, ci95?: number}} ofRun
 * @property {(theory: Json) => Json} ofTheory Any of exact, approx, lower, upper, ceiling and floors.
 */
/**
 * Where a value comes from, and how that is drawn.
 * @typedef {object} Source
 * @property {string} name
 * @property {(point: Point) => {value?: number, ci95?: number}} read
 * @property {string} symbol
 * @property {number} colour Of the theme's series, if there is only one curve. Below 0 for the text's.
 * @property {boolean} [solid] The run itself is a dot, and all other marks are outlines that leave it in view.
 * @property {string | number[]} [line] Only theory has one.
 */

const MOST_ROWS = 40;
const MOST_RINGS = 2;
const POINTING_DOWN = 'path://M0,0L10,0L5,9Z';
const LOWER = 'lower bound';
const UPPER = 'upper bound';
const SEARCHED_FLOOR = /\(a floor.*/;

/** @param {string} statistic @param {string} [part] A class or rollout group. @returns {Measure} */
function latencyMeasure(statistic, part) {
  const latency = (/** @type {Json} */ figures) => (part ? partsOf(figures).get(part) : figures)?.latency_ms ?? {};
  const name = `${STATISTICS.get(statistic)} latency`;
  return {
    title: part ? `${name} of ${part}` : name,
    label: `${name} (ms)`,
    ofRun: figures => ({value: latency(figures)[statistic], ci95: latency(figures)[`${statistic}_ci95`]}),
    ofTheory: theory => statistic === 'mean' ? latency(theory) : {},
  };
}

/** @type {Measure} */
const COST = {
  title: 'Cost',
  label: 'Worker time a job (ms)',
  ofRun: figures => ({value: figures.cost_ms?.mean}),
  ofTheory: theory => theory.cost_ms ?? {},
};

/** A run without latency is a saturated one. Where its throughput cannot last, it gives the capacity itself. @type {Measure} */
const CAPACITY = {
  title: 'Capacity',
  label: 'Capacity (jobs/s)',
  ofRun: figures => figures.latency_ms || !figures.jobs?.completed ? {}
    : figures.capacity_per_s ? {value: figures.capacity_per_s}
    : {value: figures.throughput_per_s, ci95: figures.throughput_per_s_ci95},
  ofTheory: theory => {
    const {approx, ...known} = theory.capacity_per_s ?? {};
    const floors = floorsOf(theory);
    return {...known, approx: Object.values(floors).includes(approx) ? undefined : approx, ceiling: theory.capacity_ceiling_per_s, floors};
  },
};

/** Each lower bound on the capacity, by its source. One that comes from a search is given as approximate. @param {Json} theory */
function floorsOf({results = []}) {
  return Object.fromEntries(results
    .filter((/** @type {Json} */ result) => result.figure === 'capacity_per_s' && (result.kind === 'lower' || SEARCHED_FLOOR.test(result.source)))
    .map((/** @type {Json} */ result) => [result.source.replace(SEARCHED_FLOOR, '(approximate)'), result.value]));
}

/** @type {Measure} */
const SYNCHRONY = {
  title: 'Time with equal workloads',
  label: 'Share of the time (%)',
  ofRun: figures => ({value: figures.synchronised_share && 100 * figures.synchronised_share}),
  ofTheory: () => ({}),
};

/** Those that have a value somewhere. @param {Measure} measure @param {Point[]} points @returns {Source[]} */
function sourcesOf(measure, points) {
  const theory = (/** @type {Point} */ point) => measure.ofTheory(point.theory ?? {});
  const known = (/** @type {string} */ key) => (/** @type {Point} */ point) => ({value: theory(point)[key]});
  const run = (/** @type {Json | false | undefined} */ figures) => figures ? measure.ofRun(figures) : {};
  const floors = distinct(points.flatMap(point => Object.keys(theory(point).floors ?? {})));
  /** @type {Source[]} */
  const all = [
    {name: 'theory, exact', read: known('exact'), line: 'solid', symbol: 'rect', colour: -1},
    {name: 'theory, approximate', read: known('approx'), line: [9, 5], symbol: 'roundRect', colour: 4},
    {name: UPPER, read: known('upper'), line: [2, 4], symbol: POINTING_DOWN, colour: 8},
    {name: LOWER, read: floors.length ? () => ({}) : known('lower'), line: [2, 4], symbol: 'triangle', colour: 8},
    {name: 'ceiling on any policy', read: known('ceiling'), line: [12, 4, 2, 4], symbol: POINTING_DOWN, colour: -1},
    ...floors.map((name, index) => ({
      name: `floor: ${name}`, read: (/** @type {Point} */ point) => ({value: theory(point).floors?.[name]}),
      line: [2 + 4 * index, 4], symbol: 'triangle', colour: 2 + index,
    })),
    {name: 'ideal system', read: point => run(point.ideal), symbol: 'triangle', colour: 2},
    {name: 'twin', read: point => run(point.measured && point.simulated), symbol: 'diamond', colour: 1},
    {name: 'simulated', read: point => run(!point.measured && point.simulated), symbol: 'circle', colour: 0, solid: true},
    {name: 'measured', read: point => run(point.measured?.valid !== false && point.measured), symbol: 'circle', colour: 0, solid: true},
    {name: 'measured, invalid', read: point => run(point.measured?.valid === false && point.measured), symbol: 'circle', colour: 3},
  ];
  return all.filter(source => points.some(point => source.read(point).value !== undefined));
}

/** Nothing unless a run gives the figure. @param {View} view @param {Measure} measure */
function sweepFigure(view, measure) {
  const {axis: along, groups} = view;
  const sources = sourcesOf(measure, view.points);
  const valuesOf = (/** @type {Source[]} */ some) =>
    some.flatMap(source => view.points.flatMap(point => source.read(point).value ?? []));
  const seen = valuesOf(sources.filter(source => !source.line));
  if (!seen.length) {
    return undefined;
  }
  // Near capacity a bound runs off to infinity, and would flatten everything else.
  const all = valuesOf(sources);
  const values = all.filter(value => value <= 3 * Math.max(...seen));
  const state = {log: spansWidely(seen)};
  const hasMark = (/** @type {Point} */ point) => observed(point).stable === false || sources.some(source => source.read(point).value !== undefined);
  const labels = along.numeric ? [] : distinct(view.points.filter(hasMark).map(along.labelOf));
  const rows = spread(labels, MOST_ROWS);

  return figure(look => {
    const colourOf = (/** @type {number} */ group, /** @type {Source} */ source) =>
      groups.length > 1 ? look.series[group % look.series.length] : look.series[source.colour] ?? look.text;
    const plot = {look, view, sources, rows, log: state.log};
    const series = groups.flatMap((group, index) => curves(plot, group, source => colourOf(index, source)));
    const isLine = (/** @type {Source} */ source) =>
      series.some(each => each.source === source.name && each.data.some((/** @type {Option} */ item) => item.symbol === 'none'));
    const keys = sources.map(source => sourceKey(source, groups.length > 1 ? look.faint : colourOf(0, source), isLine(source)));
    const unstable = unstableMarks(plot, index => groups.length > 1 ? look.series[index % look.series.length] : look.bad);
    if (unstable.length) {
      keys.push({type: 'scatter', name: 'over capacity', symbol: CROSS, color: groups.length > 1 ? look.faint : look.bad});
    }
    const valueAxis = {
      ...axis(look, along.numeric ? 'y' : 'x', measure.label),
      ...(state.log ? logScale(look, values) : values.length < all.length && {max: Number((1.1 * Math.max(...values)).toPrecision(2))}),
    };
    const edge = {show: false, min: 0, max: 1};
    const names = groups.flatMap((group, index) =>
      groups.length > 1 && group.points.some(hasMark) ? [colourKey(group.label, colourOf(index, sources[0]))] : []);
    const width = labelWidth(look, rows);
    return {
      title: measure.title,
      subtitle: view.subtitle,
      caption: rows.length < labels.length ? `${rows.length} of ${labels.length} values are drawn.` : '',
      height: along.numeric ? 440 : Math.max(140 + rows.length * (width < 250 ? 30 : 38), 130 + 22 * (names.length + keys.length)),
      option: {
        ...frame(look, names, keys, along.numeric ? undefined : width + 24),
        xAxis: along.numeric ? sweepAxis(look, view) : [valueAxis, edge],
        yAxis: along.numeric ? [valueAxis, edge] : rowAxis(look, rows, width),
        series: [...series, ...unstable, ...keys],
      },
    };
  }, repaint => [logSwitch(state, repaint)]);
}

/** @typedef {{look: Theme, view: View, sources: Source[], rows: string[], log: boolean}} Plot */

const CROSS = 'path://M0,2L2,0L5,3L8,0L10,2L7,5L10,8L8,10L5,7L2,10L0,8L3,5Z';

/** Values that are not numbers are rows, so that long names can be read. @param {Plot} plot @param {Point} point @param {number} value */
function position({view, rows}, point, value) {
  return view.axis.numeric ? [view.axis.valueOf(point), value] : [value, rows.indexOf(view.axis.labelOf(point))];
}

/** @param {Plot} plot @param {Group} group */
const drawnPoints = ({view, rows}, group) =>
  group.points.filter(point => view.axis.numeric || rows.includes(view.axis.labelOf(point)));

/** @param {Plot} plot @param {Group} group @param {(source: Source) => string} colourOf @returns {Option[]} */
function curves(plot, group, colourOf) {
  const {look, view, sources} = plot;
  const points = drawnPoints(plot, group);
  const name = view.groups.length > 1 ? group.label : undefined;
  const has = (/** @type {Source | undefined} */ source, /** @type {Point | undefined} */ point) =>
    Boolean(source && point) && Number(source?.read(/** @type {Point} */ (point)).value) > (plot.log ? 0 : -1);
  const exact = sources.find(source => source.line === 'solid');

  const lines = sources.map(source => {
    // Every policy has the same ceiling.
    const color = source.colour < 0 && source !== exact ? look.text : colourOf(source);
    const isMain = source.solid;
    const joined = view.axis.numeric && (source.line || (isMain && points.some(point => has(source, point) && !has(exact, point))));
    return {
      type: 'line', name, source: source.name, color, z: source.line ? 2 : isMain ? 5 : 4, showAllSymbol: true,
      symbol: source.symbol,
      itemStyle: isMain ? {borderColor: look.card} : outline(color),
      lineStyle: {color, type: source.line ?? 'solid', width: joined ? (source.line ? 2 : 1.2) : 0, opacity: source.line ? 1 : 0.7},
      emphasis: {lineStyle: {width: joined ? 2 : 0}},
      data: points.map((point, at) => {
        const {value = NaN, ci95} = source.read(point);
        const onLine = source.line && joined && (has(source, points[at - 1]) || has(source, points[at + 1]));
        return {
          value: position(plot, point, has(source, point) ? value : NaN),
          symbol: onLine && has(source, point) ? 'none' : source.symbol,
          symbolSize: points.length > 40 ? 4 : isMain ? 9 + 6 * dotsOver(view, group, source, point) : 15,
          tip: `${view.nameOf(point)}\n${source.name}: ${rounded(value)}${ci95 ? ` ± ${rounded(ci95)}` : ''}`,
        };
      }),
    };
  });

  const intervals = sources.map(source => shapes(name, points.flatMap(point => {
    const {value = 0, ci95} = source.read(point);
    return ci95 && source.symbol === 'circle' ? [[position(plot, point, Math.max(value - ci95, value / 100)), position(plot, point, value + ci95)]] : [];
  }), 'polyline', {stroke: colourOf(source), lineWidth: 1.5, opacity: 0.55, fill: null}));

  const [lower, upper] = [LOWER, UPPER].map(bound => sources.find(source => source.name === bound));
  const edge = (/** @type {Source} */ bound, /** @type {Point[]} */ ends) => ends.map(point => position(plot, point, Number(bound.read(point).value)));
  const band = lower && upper && view.axis.numeric && view.groups.length <= 3 && shapes(name, points.slice(1)
    .map((point, at) => [points[at], point])
    .filter(ends => ends.every(point => has(lower, point) && has(upper, point)))
    .map(([from, to]) => [...edge(lower, [from, to]), ...edge(upper, [to, from])]), 'polygon', {fill: colourOf(lower), opacity: 0.12});
  return [...lines, ...intervals, ...(band ? [band] : [])];
}

/**
 * How many dots of later curves lie on this one, which must then be larger to show. Policies often agree exactly.
 *
 * @param {View} view @param {Group} group @param {Source} source @param {Point} point
 */
function dotsOver({axis: along, groups}, group, source, point) {
  const covers = (/** @type {Point} */ other) => along.valueOf(other) === along.valueOf(point)
    && Math.abs(Number(source.read(other).value) / Number(source.read(point).value) - 1) < 0.005;
  return Math.min(MOST_RINGS, groups.slice(groups.indexOf(group) + 1).filter(later => later.points.some(covers)).length);
}

/** Lines or areas through points of the plot. @param {string | undefined} name @param {number[][][]} outlines @param {string} type @param {Option} style */
function shapes(name, outlines, type, style) {
  return {
    type: 'custom', name, silent: true, clip: true, z: 3, data: outlines.map(corners => corners[1]),
    renderItem: (/** @type {Option} */ item, /** @type {Option} */ api) =>
      ({type, style, shape: {points: outlines[item.dataIndex].map(corner => api.coord(corner))}}),
  };
}

/** Loads without a steady state have no value, so they stand beyond the far edge, side by side. @param {Plot} plot @param {(group: number) => string} colourOf */
function unstableMarks(plot, colourOf) {
  const {view} = plot;
  const isUnstable = (/** @type {Point} */ point) => observed(point).stable === false;
  const failing = view.groups.filter(group => group.points.some(isUnstable));
  return view.groups.flatMap((group, index) => {
    const points = drawnPoints(plot, group).filter(isUnstable);
    const shift = 10 * (failing.indexOf(group) - (failing.length - 1) / 2);
    return points.length ? [{
      type: 'scatter', name: view.groups.length > 1 ? group.label : undefined, color: colourOf(index), clip: false,
      symbol: CROSS, symbolSize: 9, itemStyle: {opacity: 1},
      ...(view.axis.numeric ? {yAxisIndex: 1, symbolOffset: [shift, -10]} : {xAxisIndex: 1, symbolOffset: [10, shift]}),
      data: points.map(point => ({value: position(plot, point, 1), tip: `${view.nameOf(point)}\n${observed(point).warnings.join('\n')}`})),
    }] : [];
  });
}

/** A series without data, for the legend. @param {Source} source @param {string} color @param {boolean} isLine @returns {Option} */
function sourceKey(source, color, isLine) {
  return {
    type: 'line', name: source.name, color, symbol: source.symbol,
    itemStyle: {...!source.solid && outline(color), opacity: isLine ? 0 : 1},
    lineStyle: {color, type: source.line, width: 2, opacity: isLine ? 1 : 0},
  };
}

/** @param {string} color */
const outline = color => ({color: 'transparent', borderColor: color, borderWidth: 1.6});

/** @param {string} name @param {string} color */
const colourKey = (name, color) => ({name, icon: 'roundRect', itemStyle: {color, opacity: 1, borderWidth: 0}});

/** @param {Theme} look @param {View} view @returns {Option} */
function sweepAxis(look, {axis: along, points}) {
  const values = points.map(along.valueOf);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  return {
    ...axis(look, 'x', along.title), scale: true,
    ...(values.every(Number.isInteger) && (max - min <= 12 ? {min, max, interval: 1} : {minInterval: 1})),
    ...(spansWidely(values) && values.filter(value => value < max / 4).length > values.length / 2 && logScale(look, values)),
  };
}

/** @param {Theme} look @param {string[]} rows @param {number} width @returns {Option} */
function rowAxis(look, rows, width) {
  return {
    ...axis(look, 'y', ''), type: 'category', data: rows, inverse: true, axisTick: {show: false},
    axisLabel: {color: look.text, fontSize: 13, lineHeight: 15, width, overflow: 'break', interval: 0},
    splitLine: {show: true, lineStyle: {color: look.grid}},
  };
}
