// Draws one point's latency against time, above the rate at which its jobs came and the rate of those that got no answer.

/**
 * @typedef {[from: number, to: number, offered: number, maxMillis: number | null, ...unanswered: number[]]} TimeWindow
 * Its times are in seconds, and its last counts are those of `UNANSWERED`.
 */
/** @typedef {[from: number, to: number, jobs: number, millis: number]} PercentilePeriod */
/** @typedef {{windows: TimeWindow[], p50: PercentilePeriod[], p99: PercentilePeriod[]}} OverTime */

/** The outcomes without an answer, in the order of LatencyOverTime.java. */
const UNANSWERED = ['rejected', 'timed out', 'failed', 'unsent'];
const LATENCY_PANEL = {top: 66, height: 270};
const RATE_PANEL = {top: 360, height: 130};
/** The least height of a bar in pixels, so that a single lost job can be seen beside thousands. */
const MIN_BAR_HEIGHT = 2.5;
/** With more steps than this, lines between them would hide the data, and the line of the set rate shows them alone. */
const MAX_STEP_MARKS = 40;

/**
 * Creates the chart, with a list that chooses the point.
 *
 * @param {View} view @param {Point[]} side The points to choose from: all of the view's, or those of one compared result.
 */
function overTimeFigure(view, side) {
  const points = side.filter(point => point.overTime);
  if (!points.length) {
    return undefined;
  }
  const all = view.points.filter(each => each.overTime);
  const state = settingsOf(`Latency over time of ${points[0].result}`, {log: all.some(each => spansWidely(latenciesOf(each.overTime).filter(Boolean)))});
  let point = points[0];
  return figure(theme => {
    // The sides of a comparison share one scale, or a gain would not show.
    const settings = (/** @type {Point} */ each) => brief({...each.set, result: ''});
    const counterparts = side.length < view.points.length ? all.filter(other => settings(other) === settings(point)) : [point];
    const values = counterparts.flatMap(other => latenciesOf(other.overTime));
    const scale = scaleOf(theme, state.log, values);
    /** @type {OverTime} */
    const {windows, p50, p99} = point.overTime;
    /** @type {Json[]} */
    const steps = observed(point).steps ?? [];
    const span = {min: windows[0][0], max: windows[windows.length - 1][1]};
    const latencies = [
      maximumSeries(theme, windows), percentileSeries('p99', theme.series[1], p99), percentileSeries('p50', theme.series[0], p50),
    ].filter(each => each.data.length).map(each => ({
      ...each,
      data: each.data.map((/** @type {Option} */ item) => item.value[1] === null ? item : {...item, value: [item.value[0], scale.place(item.value[1])]}),
    }));
    const rates = [...rateSeries(theme, windows, steps), ...unansweredSeries(theme, windows)]
      .map(each => ({...each, xAxisIndex: 1, yAxisIndex: 1}));
    const legendItem = (/** @type {Option} */ each) => ({name: each.name, ...each.legendStyle});
    const layout = frame(theme, [...latencies, ...rates].map(legendItem));
    const time = axis(theme, 'x', steps.length ? 'Time from the first step (s)' : 'Time in the run (s)');
    const xAxis = {...time, ...span, splitLine: {show: false}, axisLabel: {...time.axisLabel, showMinLabel: span.min === 0, showMaxLabel: false}};
    return {
      title: 'Latency over time',
      subtitle: [view.subtitle, view.nameOf(point), point.repeats > 1 && `first of ${point.repeats} repeats`].filter(Boolean).join(', '),
      caption: captionOf(overTimeCaption(point.overTime), scale.caption),
      height: RATE_PANEL.top + RATE_PANEL.height + layout.grid.bottom - layout.legendHeight,
      option: {
        ...layout,
        grid: [LATENCY_PANEL, RATE_PANEL].map(panel => ({left: layout.grid.left, right: layout.grid.right, outerBoundsMode: 'none', ...panel})),
        legend: layout.legendHeight ? layout.legend : [
          {...layout.legend[0], data: latencies.map(legendItem)},
          {...layout.legend[0], top: RATE_PANEL.top, data: rates.map(legendItem)},
        ],
        xAxis: [{...xAxis, name: '', axisLabel: {show: false}}, {...xAxis, gridIndex: 1}],
        yAxis: [
          {...axis(theme, 'y', 'Latency (ms)'), ...(counterparts.length > 1 && {max: Number((1.05 * Math.max(...values)).toPrecision(2))}), ...scale.options},
          {...axis(theme, 'y', 'Jobs/s'), gridIndex: 1, min: 0, splitNumber: 3},
        ],
        series: [stepMarkSeries(theme, steps, span.max), ...latencies, ...rates],
      },
    };
  }, repaint => [
    points.length > 1 && selector('Point', points.map(view.nameOf), 0, index => {
      point = points[index];
      repaint();
    }),
    logSwitch(state, repaint),
  ]);
}

/** Returns every latency that the chart draws. @param {OverTime} overTime */
const latenciesOf = ({windows, p50, p99}) => [...windows, ...p50, ...p99].flatMap(period => period[3] ?? []);

/** Says how to read the chart, and what it leaves out. @param {OverTime} overTime */
function overTimeCaption({windows, p50, p99}) {
  const count = (/** @type {string} */ outcome) => windows.reduce((sum, window) => sum + Number(window[4 + UNANSWERED.indexOf(outcome)]), 0);
  const lacks = (/** @type {PercentilePeriod[]} */ periods) =>
    windows.some(([from, to, , max]) => max !== null && !periods.some(period => period[0] <= from && to <= period[1]));
  return captionOf(
    'A job counts at the time that it was due, and a dot is the slowest job of its window.',
    p99.some(period => !windows.some(([from, to]) => from === period[0] && to === period[1]))
      && 'Windows are joined to give a p99 enough jobs, so it can lie above some of their dots.',
    lacks(p50) && 'There is no p50 where it would rest on under 10 jobs.',
    lacks(p99) && 'There is no p99 where it would rest on under 500 jobs.',
    count('timed out') > 0 && 'Jobs that timed out count at their timeout.',
    count('rejected') + count('failed') + count('unsent') > 0 && 'Jobs that were rejected, failed or unsent have no latency.');
}

/** Names a period, with enough decimals to tell its ends apart. @param {number} from @param {number} to */
function periodText(from, to) {
  const decimals = Math.min(6, Math.max(0, 1 - Math.floor(Math.log10(to - from))));
  return `${from.toFixed(decimals)} to ${to.toFixed(decimals)} s`;
}

/**
 * Returns a line that stays level over each period, and breaks where periods do not follow each other.
 *
 * @param {string} name @param {string} color @param {{from: number, to: number, level: number, tip: string}[]} periods
 * @param {Option} lineStyle
 */
function levelSeries(name, color, periods, lineStyle) {
  return {
    type: 'line', name, color, lineStyle, symbol: 'circle', symbolSize: 9, showAllSymbol: true, itemStyle: {opacity: 0}, z: 4,
    legendStyle: {itemStyle: {opacity: 0}},
    data: periods.flatMap(({from, to, level, tip}, index) => [
      ...(index > 0 && periods[index - 1].to < from ? [{value: [from, null]}] : []),
      {value: [from, level], symbol: 'none'}, {value: [(from + to) / 2, level], tip}, {value: [to, level], symbol: 'none'},
    ]),
  };
}

/** @param {string} name @param {string} color @param {PercentilePeriod[]} periods */
function percentileSeries(name, color, periods) {
  return levelSeries(name, color, periods.map(([from, to, jobs, millis]) =>
    ({from, to, level: millis, tip: `${periodText(from, to)}\n${name}: ${rounded(millis)} ms, of ${rounded(jobs)} jobs`})), {width: 2});
}

/** @param {Theme} theme @param {TimeWindow[]} windows */
function maximumSeries(theme, windows) {
  return {
    type: 'scatter', name: 'maximum', color: theme.faint, symbolSize: 5, z: 3,
    data: windows.flatMap(([from, to, , millis]) =>
      millis === null ? [] : {value: [(from + to) / 2, millis], tip: `${periodText(from, to)}\nmaximum: ${rounded(millis)} ms`}),
  };
}

/**
 * Returns the lines of the rate at which jobs were due, and of the rate that each step asked for.
 *
 * @param {Theme} theme @param {TimeWindow[]} windows @param {Json[]} steps
 */
function rateSeries(theme, windows, steps) {
  const offered = windows.map(([from, to, jobs]) =>
    ({from, to, level: jobs / (to - from), tip: `${periodText(from, to)}\noffered: ${rounded(jobs / (to - from))}/s, ${counted(jobs, 'job')}`}));
  const set = steps.map(({from_s: from, for_s: length, rate_per_s: level}, index) =>
    ({from, to: steps[index + 1]?.from_s ?? from + length, level, tip: `${periodText(from, from + length)}\nstep: ${rounded(level)}/s`}));
  return [
    levelSeries('offered', theme.series[2], offered, {width: 1.5}),
    ...(steps.length ? [levelSeries('rate of the step', theme.text, set, {width: 1, type: 'dashed'})] : []),
  ];
}

/**
 * Returns a series of bars for each way in which jobs went unanswered. A window's bars stand on each other.
 *
 * @param {Theme} theme @param {TimeWindow[]} windows
 */
function unansweredSeries(theme, windows) {
  const colours = [theme.series[4], theme.bad, theme.series[7], theme.series[5]];
  return UNANSWERED.map((name, kind) => {
    const some = windows.filter(window => window[4 + kind]);
    const renderItem = (/** @type {Option} */ {dataIndex}, /** @type {Option} */ api) => {
      const [from, to, , , ...counts] = some[dataIndex];
      const [[x, base], [end]] = [api.coord([from, 0]), api.coord([to, 0])];
      const heights = counts.slice(0, kind + 1).map(count => count && Math.max(MIN_BAR_HEIGHT, base - api.coord([from, count / (to - from)])[1]));
      const y = heights.reduce((top, height) => top - height, base);
      return {type: 'rect', shape: {x, y, width: Math.max(1, end - x - 0.5), height: heights[kind]}, style: {fill: colours[kind]}};
    };
    return {
      type: 'custom', name, color: colours[kind], legendStyle: {icon: 'rect'}, renderItem,
      data: some.map(([from, to, jobs, , ...counts]) =>
        ({value: [from, counts[kind] / (to - from)], tip: `${periodText(from, to)}\n${name}: ${rounded(counts[kind])} of ${counted(jobs, 'job')}`})),
    };
  }).filter(each => each.data.length);
}

/**
 * Returns the series that draws a line through both panels where the rate steps, and writes each step's rate above it
 * if there is room.
 *
 * @param {Theme} theme @param {Json[]} steps @param {number} lengthSeconds
 */
function stepMarkSeries(theme, steps, lengthSeconds) {
  const renderItem = (/** @type {Option} */ {coordSys: {x, y, width}}) => ({
    type: 'group',
    children: steps.flatMap((step, index) => {
      const [left, room] = [x + width * step.from_s / lengthSeconds, width * step.for_s / lengthSeconds];
      const text = `${rounded(step.rate_per_s)}/s`;
      const line = {x1: left, x2: left, y1: y - 14, y2: RATE_PANEL.top + RATE_PANEL.height};
      return [
        ...(index > 0 ? [{type: 'line', shape: line, style: {stroke: theme.faint, lineDash: [2, 3]}}] : []),
        ...(room > 7 * text.length ? [{type: 'text', x: left + room / 2, y: y - 15, style: {text, fill: theme.faint, font: `12px ${theme.font}`, align: 'center'}}] : []),
      ];
    }),
  });
  return {type: 'custom', silent: true, renderItem, data: steps.length > 0 && steps.length <= MAX_STEP_MARKS ? [{value: [0, null]}] : []};
}
