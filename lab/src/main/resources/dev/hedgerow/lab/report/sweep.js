// Draws one figure along a sweep's axis, with theory and its bounds as lines, and runs as marks.

/**
 * A figure that a run and theory may both give.
 * @typedef {object} Measure
 * @property {string} title
 * @property {string} label Includes the unit.
 * @property {string} [part] The class or rollout group that it is about.
 * @property {(figures: Json) => {value?: number, ci95?: number}} ofRun
 * @property {(theory: Json) => Json} ofTheory Gives any of exact, approx, lower, upper, ceiling and floors.
 */
/**
 * Where a value comes from, and how that is drawn.
 * @typedef {object} Source
 * @property {string} name
 * @property {(point: Point) => {value?: number, ci95?: number}} read
 * @property {string} symbol
 * @property {number} colour Indexes the theme's series colours when there is only one curve. Below 0 means the text's colour.
 * @property {boolean} [solid] The run itself is a dot, and all other marks are outlines that leave it in view.
 * @property {string | number[]} [line] The dash pattern. Only theory is drawn as a line.
 */

const MAX_ROWS = 40;
const MAX_COVERING_DOTS = 2;
const POINTING_DOWN = 'path://M0,0L10,0L5,9Z';
const LOWER = 'lower bound';
const UPPER = 'upper bound';
const CEILING = 'ceiling on any policy';
const SEARCHED_FLOOR = /\(a floor.*/;

/**
 * Returns the measure for one statistic of latency.
 *
 * @param {string} statistic @param {string} [part] A class or rollout group. @returns {Measure}
 */
function latencyMeasure(statistic, part) {
  const latency = (/** @type {Json} */ figures) => (part ? partsOf(figures).get(part) : figures)?.latency_ms ?? {};
  const name = `${STATISTICS.get(statistic)} latency`;
  return {
    title: part ? `${name} of ${part}` : name,
    label: `${name} (ms)`,
    part,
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

/**
 * Capacity is the throughput of a saturated run, which is one without latency. A run whose throughput cannot last
 * reports its capacity itself.
 *
 * @type {Measure}
 */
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

/**
 * Returns each lower bound on the capacity, by its source. One that comes from a search is marked as approximate.
 *
 * @param {Json} theory
 */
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

/**
 * Returns the sources that give the measure a value at any of the points.
 *
 * @param {Measure} measure @param {Point[]} points @returns {Source[]}
 */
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
    {name: CEILING, read: known('ceiling'), line: [12, 4, 2, 4], symbol: POINTING_DOWN, colour: -1},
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

/**
 * Creates the chart of one measure, or returns undefined if no run gives it.
 *
 * @param {View} view @param {Measure} measure
 */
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
  const state = settingsOf(measure.title, {log: spansWidely(seen)});
  const hasMark = (/** @type {Point} */ point) => observed(point).stable === false || sources.some(source => source.read(point).value !== undefined);
  const labels = along.numeric ? [] : distinct(view.points.filter(hasMark).map(along.labelOf));
  const rows = evenlySpaced(labels, MAX_ROWS);
  const unanswered = view.points.filter(point => observed(point).jobs?.completed === 0 && measure.ofRun(observed(point)).value === undefined);

  return figure(theme => {
    const colourOf = (/** @type {number} */ group, /** @type {Source} */ source) =>
      groups.length > 1 ? theme.series[group % theme.series.length] : theme.series[source.colour] ?? theme.text;
    const scale = scaleOf(theme, state.log, values);
    const plot = {theme, view, sources, rows, place: scale.place};
    const series = groups.flatMap((group, index) => curves(plot, group, source => colourOf(index, source)));
    const losses = groups.map(group => lossMarks(plot, group, measure)).filter(each => each.data.length);
    const isLine = (/** @type {Source} */ source) =>
      series.some(each => each.source === source.name && each.data.some((/** @type {Option} */ item) => item.symbol === 'none'));
    const hasBand = (/** @type {Source} */ source) => series.some(each => each.source === source.name && each.isBand);
    const keys = sources.map(source => sourceKey(source, groups.length > 1 ? theme.faint : colourOf(0, source), isLine(source), hasBand(source)));
    if (losses.length) {
      keys.push(lossKey(theme));
    }
    const unstable = unstableMarks(plot, index => groups.length > 1 ? theme.series[index % theme.series.length] : theme.bad);
    if (unstable.length) {
      keys.push({type: 'scatter', name: 'over capacity', symbol: CROSS, color: groups.length > 1 ? theme.faint : theme.bad});
    }
    const valueAxis = {
      ...axis(theme, along.numeric ? 'y' : 'x', measure.label),
      ...(scale.options.type ? scale.options : values.length < all.length && {max: Number((1.1 * Math.max(...values)).toPrecision(2))}),
    };
    const edge = {show: false, min: 0, max: 1};
    const names = groups.flatMap((group, index) =>
      groups.length > 1 && !view.isGroupedByResult && group.points.some(hasMark) ? [colourKey(group.label, colourOf(index, sources[0]))] : []);
    const width = labelWidth(theme, rows);
    const layout = frame(theme, names, keys, along.numeric ? undefined : width + 24);
    const rowHeight = Math.max(30, ...rows.map(row => 8 + 15 * Math.ceil(textWidth(theme, row) / width)));
    return {
      title: measure.title,
      subtitle: view.subtitle,
      caption: captionOf(
        rows.length < labels.length && `${rows.length} of ${labels.length} values are drawn.`,
        sources.some(hasBand) && 'A pale band only joins the dots of runs; it is not theory.',
        losses.length > 0 && LOSS_CAPTION,
        unanswered.length > 0 && `No job got an answer in these runs, so they have no dot: ${unanswered.map(view.nameOf).join('; ')}.`,
        scale.caption),
      height: along.numeric ? 440 : Math.max(140 + rows.length * rowHeight, layout.legendHeight ? 0 : 130 + 22 * (names.length + keys.length)),
      option: {
        ...layout,
        xAxis: along.numeric ? sweepAxis(theme, view) : [valueAxis, edge],
        yAxis: along.numeric ? [valueAxis, edge] : rowAxis(theme, rows, width),
        series: [...series, ...losses, ...unstable, ...keys],
      },
    };
  }, repaint => [logSwitch(state, repaint)]);
}

/** @typedef {{theme: Theme, view: View, sources: Source[], rows: string[], place: (value: number) => number}} Plot */

/**
 * Returns a value's coordinates. An axis that is not numeric is drawn as rows, so that long names can be read.
 *
 * @param {Plot} plot @param {Point} point @param {number} value
 */
function position({view, rows, place}, point, value) {
  return view.axis.numeric ? [view.axis.valueOf(point), place(value)] : [place(value), rows.indexOf(view.axis.labelOf(point))];
}

/** @param {Plot} plot @param {Group} group */
const drawnPoints = ({view, rows}, group) =>
  group.points.filter(point => view.axis.numeric || rows.includes(view.axis.labelOf(point)));

/**
 * Returns the series of one group: its lines and marks, their confidence intervals, and the band between its bounds.
 *
 * @param {Plot} plot @param {Group} group @param {(source: Source) => string} colourOf @returns {Option[]}
 */
function curves(plot, group, colourOf) {
  const {theme, view, sources} = plot;
  const points = drawnPoints(plot, group);
  const name = view.groups.length > 1 ? group.label : undefined;
  const has = (/** @type {Source | undefined} */ source, /** @type {Point | undefined} */ point) =>
    Boolean(source && point) && source?.read(/** @type {Point} */ (point)).value !== undefined;
  const exact = sources.find(source => source.line === 'solid');

  const lines = sources.map(source => {
    const color = source.name === CEILING && isShared(view, source) ? theme.text : colourOf(source);
    const isMain = source.solid;
    const joined = view.axis.numeric && (source.line || (isMain && points.some(point => has(source, point) && !has(exact, point))));
    const isBand = joined && !source.line && points.filter(point => has(source, point)).length > 1;
    const lineStyle = isBand ? JOINING_BAND : {type: source.line, width: joined && source.line ? 2 : 0};
    return {
      type: 'line', name, source: source.name, isBand, color, z: source.line ? 2 : isMain ? 5 : 4, showAllSymbol: true,
      symbol: source.symbol,
      itemStyle: isMain ? {borderColor: theme.card} : outline(color),
      lineStyle: {color, ...lineStyle},
      emphasis: {lineStyle: {width: lineStyle.width}},
      data: points.map((point, at) => {
        const {value = NaN, ci95} = source.read(point);
        const onLine = source.line && joined && (has(source, points[at - 1]) || has(source, points[at + 1]));
        return {
          value: position(plot, point, has(source, point) ? value : NaN),
          symbol: onLine && has(source, point) ? 'none' : source.symbol,
          symbolSize: points.length > 40 ? 4 : isMain ? 9 + 6 * coveringDots(view, group, source, point) : 15,
          tip: `${withLoss(view.nameOf(point), observed(point))}\n${source.name}: ${rounded(value)}${ci95 ? ` ± ${rounded(ci95)}` : ''}`,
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
 * Whether a source gives every curve the same values, as the ceiling does when only the policy differs. Its line then
 * belongs to no one curve.
 *
 * @param {View} view @param {Source} source
 */
function isShared({axis: along, points}, source) {
  return along.labels.every(label =>
    distinct(points.filter(point => along.labelOf(point) === label).flatMap(point => source.read(point).value ?? [])).length < 2)
    && along.labels.some(label => points.filter(point => along.labelOf(point) === label).length > 1);
}

/**
 * Marks the runs of a group in which jobs got no answer.
 *
 * @param {Plot} plot @param {Group} group @param {Measure} measure
 */
function lossMarks(plot, group, measure) {
  const {view} = plot;
  const middle = (Math.min(...view.points.map(view.axis.valueOf)) + Math.max(...view.points.map(view.axis.valueOf))) / 2;
  return lossSeries(plot.theme, view.groups.length > 1 ? group.label : undefined, drawnPoints(plot, group).flatMap(point => {
    const text = lossText(measure.part ? partsOf(observed(point)).get(measure.part) : observed(point));
    const {value} = measure.ofRun(observed(point));
    const align = !view.axis.numeric ? 'center' : view.axis.valueOf(point) > middle ? 'right' : 'left';
    return text && value !== undefined ? [{value: position(plot, point, value), text, align}] : [];
  }));
}

/**
 * Counts the dots of later curves that lie on this one, which must then be larger to show. Policies often agree
 * exactly.
 *
 * @param {View} view @param {Group} group @param {Source} source @param {Point} point
 */
function coveringDots({axis: along, groups}, group, source, point) {
  const covers = (/** @type {Point} */ other) => along.valueOf(other) === along.valueOf(point)
    && Math.abs(Number(source.read(other).value) / Number(source.read(point).value) - 1) < 0.005;
  return Math.min(MAX_COVERING_DOTS, groups.slice(groups.indexOf(group) + 1).filter(later => later.points.some(covers)).length);
}

/**
 * Returns a series that draws lines or areas through points of the plot.
 *
 * @param {string | undefined} name @param {number[][][]} outlines @param {string} type @param {Option} style
 */
function shapes(name, outlines, type, style) {
  return {
    type: 'custom', name, silent: true, clip: true, z: 3, data: outlines.map(corners => corners[1]),
    renderItem: (/** @type {Option} */ item, /** @type {Option} */ api) =>
      ({type, style, shape: {points: outlines[item.dataIndex].map(corner => api.coord(corner))}}),
  };
}

/**
 * Marks the loads that have no steady state. They have no value, so they stand side by side beyond the far edge.
 *
 * @param {Plot} plot @param {(group: number) => string} colourOf
 */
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
      data: points.map(point => ({value: position({...plot, place: edge => edge}, point, 1), tip: `${view.nameOf(point)}\n${observed(point).warnings.join('\n')}`})),
    }] : [];
  });
}

/**
 * Returns a series without data, which explains a source's marks in the legend.
 *
 * @param {Source} source @param {string} color @param {boolean} isLine @param {boolean} hasBand @returns {Option}
 */
function sourceKey(source, color, isLine, hasBand) {
  return {
    type: 'line', name: source.name, color, symbol: source.symbol,
    itemStyle: {...!source.solid && outline(color), opacity: isLine ? 0 : 1},
    lineStyle: {color, ...hasBand ? JOINING_BAND : {type: source.line, width: 2, opacity: isLine ? 1 : 0}},
  };
}

/**
 * Returns the options of a numeric sweep's axis, which is logarithmic if the values crowd at its low end.
 *
 * @param {Theme} theme @param {View} view @returns {Option}
 */
function sweepAxis(theme, {axis: along, points}) {
  const values = points.map(along.valueOf);
  const [min, max] = [Math.min(...values), Math.max(...values)];
  return {
    ...axis(theme, 'x', along.title), scale: true,
    ...(values.every(Number.isInteger) && (max - min <= 12 ? {min, max, interval: 1} : {minInterval: 1})),
    ...(spansWidely(values) && values.filter(value => value < max / 4).length > values.length / 2 && logScale(theme, values)),
  };
}

/**
 * Returns the options of an axis that has a row for each label.
 *
 * @param {Theme} theme @param {string[]} rows @param {number} width @returns {Option}
 */
function rowAxis(theme, rows, width) {
  return {
    ...axis(theme, 'y', ''), type: 'category', data: rows, inverse: true, axisTick: {show: false},
    axisLabel: {color: theme.text, fontSize: 13, lineHeight: 15, width, overflow: 'break', interval: 0},
    splitLine: {show: true, lineStyle: {color: theme.grid}},
  };
}
