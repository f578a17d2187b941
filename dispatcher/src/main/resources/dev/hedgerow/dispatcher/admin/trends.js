// Defines and draws the charts over time.

/** @typedef {{name: string, colour: (theme: Theme) => string, value: (figures: Json, sample: Json) => number | null | undefined, isShown?: () => boolean}} Line */
// A trend's axis reaches at least its `minAxisTop`, so that a tiny value does not fill the chart. Without one it is logarithmic.
/** @typedef {{id: string, title: string, unit: () => string, lines: Line[], format: (value: number) => string, large?: boolean, stacked?: boolean, floor?: number, minAxisTop?: number}} Trend */

const SPAN_MINUTES = [1, 5, 15];
/** The span of time that the charts show, and whether the user chose it. */
const view = {minutes: 5, chosen: false};

/** @param {number} share */
function percent(share) {
  return `${(100 * share).toLocaleString('en-US', {maximumFractionDigits: share < 0.1 ? 1 : 0})}%`;
}

/** @param {number} ms */
function duration(ms) {
  return ms >= 1000 ? `${rounded(ms / 1000)} s` : `${rounded(ms)} ms`;
}

/** @param {number} ms */
function clock(ms, seconds = true) {
  return new Date(ms).toLocaleTimeString('en-GB', {timeStyle: seconds ? 'medium' : 'short'});
}

/** @param {string} name @param {string} key @param {number} hue @returns {Line} */
const percentile = (name, key, hue) => ({name, colour: theme => theme.series[hue], value: figures => figures.latency_ms[key]});
/** @param {string} name @param {string[]} keys @param {Line['colour']} colour @returns {Line} */
const requestLine = (name, keys, colour) => ({name, colour, value: figures => sum(keys.map(key => figures.requests_per_s[key] ?? 0))});
/** @param {string} name @param {string} key @param {number} hue @returns {Line[]} */
const singleLine = (name, key, hue) => [{name, colour: theme => theme.series[hue], value: figures => figures[key]}];

/** @type {Trend[]} */
const TRENDS = [
  {
    id: 'latency', title: 'Latency', unit: () => `over the last ${feed.windowS} s`, format: duration, large: true,
    lines: [percentile('p50', 'p50', 0), percentile('p90', 'p90', 2), percentile('p99', 'p99', 1), percentile('p99.9', 'p999', 3)],
  },
  {
    id: 'throughput', title: 'Throughput', unit: () => 'requests a second, by how they ended', format: rounded, large: true, stacked: true, minAxisTop: 1,
    lines: [
      requestLine('completed', ['answered'], theme => theme.series[0]),
      requestLine('given up', ['given_up'], theme => theme.series[1]),
      requestLine('timed out', ['timed_out'], theme => theme.series[4]),
      requestLine('failed', ['failed', 'broken_off'], theme => theme.bad),
      requestLine('refused', ['rejected', 'unauthorized', 'invalid'], theme => theme.warn),
      {name: 'no pool', colour: theme => theme.faint, value: (_, sample) => sample.without_pool_per_s, isShown: hasRequestsWithoutPool},
    ],
  },
  {
    id: 'copies', title: 'Copies per job', unit: () => '', format: value => value.toFixed(2), floor: 1, minAxisTop: 1.1,
    lines: singleLine('copies per job', 'copies_per_job', 4),
  },
  {
    id: 'wins', title: 'Won by an extra copy', unit: () => 'of completed jobs', format: percent, minAxisTop: 0.1,
    lines: singleLine('won by an extra copy', 'won_by_extra_share', 2),
  },
  {
    id: 'losers', title: 'Work spent on losers', unit: () => 'of all slot time', format: percent, minAxisTop: 0.1,
    lines: singleLine('spent on losers', 'loser_cost_share', 1),
  },
];

/** Returns the span to show. Until the user chooses one, it is the shortest for as long as the whole history fits in that. */
function spanMinutes() {
  const hasShortHistory = nowMs() - (feed.samples[0]?.at_ms ?? Infinity) < SPAN_MINUTES[0] * 60_000;
  return hasShortHistory && !view.chosen ? SPAN_MINUTES[0] : view.minutes;
}

/**
 * Returns the samples in view, with a break wherever one dispatcher ends and the next begins, or samples are missing. One that
 * follows a stall becomes a break itself, since a line to it would show steady traffic where there was none.
 *
 * @param {number} fromMs @returns {Json[]}
 */
function samplesSince(fromMs) {
  return feed.samples.flatMap((sample, at) => {
    const before = feed.samples[at - 1] ?? sample;
    if (sample.at_ms < fromMs) {
      return [];
    } else if (sample.since_ms !== before.since_ms) {
      return [{at_ms: sample.at_ms - 1, begins: sample.point}, sample];
    } else if (followsStall(sample)) {
      return [{at_ms: sample.at_ms, stalled_since_ms: Math.max(fromMs, sample.at_ms - sample.interval_ms)}];
    }
    return sample.at_ms - before.at_ms > GAP_MS ? [{at_ms: sample.at_ms - 1}, sample] : [sample];
  });
}

/** Returns the bands that mark where the dispatcher stood still. @param {Theme} theme @param {Json[]} samples @param {boolean} named @returns {Option} */
function stallMarks(theme, samples, named) {
  return {
    silent: true, itemStyle: {color: theme.warn, opacity: 0.15},
    label: {show: named, position: 'insideTop', color: theme.warn, opacity: 1, fontSize: 12, formatter: 'frozen'},
    data: samples.filter(sample => 'stalled_since_ms' in sample).map(sample => [{xAxis: sample.stalled_since_ms}, {xAxis: sample.at_ms}]),
  };
}

/** Returns the vertical lines that mark the breaks between dispatchers. @param {Theme} theme @param {Json[]} samples @param {boolean} named @returns {Option} */
function breakMarks(theme, samples, named) {
  const marks = samples.filter(sample => 'begins' in sample);
  return {
    silent: true, symbol: 'none', lineStyle: {color: theme.faint, type: 'dashed'},
    label: {show: named && marks.length <= theme.width / 100, position: 'insideEndTop', color: theme.faint, fontSize: 12, formatter: '{b}'},
    data: marks.map(mark => ({xAxis: mark.at_ms, name: mark.begins.match(/^point \d+/)?.[0] ?? 'restart'})),
  };
}

/** Returns the range and ticks of a chart's y axis. @param {Theme} theme @param {Trend} trend @param {number[]} values @returns {Option} */
function yScale(theme, {floor = 0, minAxisTop, large}, values) {
  if (minAxisTop === undefined) {
    const positive = values.filter(value => value > 0);
    const ends = positive.length ? [0.99 * Math.min(...positive), 1.01 * Math.max(...positive)] : [1, 100];
    return {...logScale(theme, ends), minorSplitLine: {show: true, lineStyle: {color: theme.grid, opacity: 0.5}}, minorTick: {splitNumber: 9}};
  }
  return {min: floor, max: (/** @type {{max: number}} */ extent) => extent.max >= minAxisTop ? null : minAxisTop, splitNumber: large ? 5 : 2};
}

/** Returns the ECharts option that draws a trend. @param {Theme} theme @param {Trend} trend @returns {Option} */
function trendOption(theme, trend) {
  const spanMs = spanMinutes() * 60_000;
  const [min, max] = [nowMs() - spanMs, nowMs()];
  const samples = samplesSince(min);
  const [x, y] = [axis(theme, 'x', ''), axis(theme, 'y', '')];
  const isNarrow = theme.width < 500;
  const pool = shownPool();
  const figures = samples.map(sample => figuresOf(sample, pool));
  const series = trend.lines.filter(line => line.isShown?.() ?? true).map((line, at) => {
    const data = figures.map((each, index) => [samples[index].at_ms, (each && line.value(each, samples[index])) ?? null]);
    return {
      type: 'line', id: line.name, name: line.name, data, color: line.colour(theme), showSymbol: false, emphasis: {disabled: true},
      stack: trend.stacked ? 'all' : undefined,
      // In a stack, the outline of an outcome that never happens would paint over the one beneath it.
      lineStyle: {width: !trend.stacked ? 2 : at === 0 ? 1.5 : 0},
      areaStyle: trend.stacked ? {opacity: at === 0 ? 0.3 : 0.9} : trend.large ? undefined : {opacity: 0.15},
      markArea: at === 0 ? stallMarks(theme, samples, Boolean(trend.large)) : undefined,
      markLine: at === 0 ? breakMarks(theme, samples, Boolean(trend.large)) : undefined,
    };
  });
  return {
    animation: false,
    textStyle: {fontFamily: theme.font},
    grid: {left: trend.large ? 64 : 44, right: 28, top: trend.large ? 40 : 12, bottom: 28},
    legend: {
      show: Boolean(trend.large), top: 4, left: 0, padding: 0, icon: 'roundRect', itemWidth: isNarrow ? 8 : 14, itemHeight: 8, itemGap: isNarrow ? 5 : 14,
      inactiveColor: theme.line, textStyle: {color: theme.text, fontSize: isNarrow ? 12 : 13},
    },
    tooltip: {
      trigger: 'axis', confine: true, transitionDuration: 0, backgroundColor: theme.card, borderColor: theme.line, textStyle: {color: theme.text, fontSize: 13},
      formatter: (/** @type {Option[]} */ items) => element('div', {}, element('b', {}, clock(items[0].value[0])),
        element('div', {}, samples[items[0].dataIndex]?.point),
        items.filter(item => item.value[1] !== null).map(item => element('div', {}, `${item.seriesName}: ${trend.format(item.value[1])}`))),
    },
    xAxis: {
      ...x, type: 'time', min, max, splitNumber: isNarrow ? 3 : 5, splitLine: {show: false},
      axisLabel: {...x.axisLabel, formatter: (/** @type {number} */ ms) => clock(ms, spanMs <= 60_000)},
    },
    yAxis: {
      ...y, ...yScale(theme, trend, series.flatMap(line => line.data.map(point => point[1]))),
      axisLine: {show: false}, axisTick: {show: false}, axisLabel: {...y.axisLabel, formatter: trend.format},
    },
    series,
  };
}

/** Builds a trend's card. Its chart is updated in place, so that a tooltip and the lines that were switched off stay as they are. @param {Trend} trend */
function trendCard(trend) {
  const canvas = element('div', {className: 'chart', role: 'img', ariaLabel: trend.title});
  const unit = element('span', {className: 'faint'});
  painters.set(canvas, () => {
    unit.textContent = [trend.unit(), feed.present?.pools && `pool ${shownPool()?.name}`].filter(Boolean).join(' · ');
    canvas.classList.toggle('loading', !hasChartLibrary());
    if (!hasChartLibrary()) {
      return;
    }
    const chart = echarts.getInstanceByDom(canvas) ?? echarts.init(canvas, null, {renderer: 'svg'});
    if (chart.getWidth() !== canvas.clientWidth || chart.getHeight() !== canvas.clientHeight) {
      chart.resize();
    }
    chart.setOption(trendOption(themeOf(canvas), trend), {replaceMerge: 'series'});
  });
  return element('section', {id: trend.id, className: `card trend ${trend.large ? 'large' : ''}`},
    element('div', {className: 'heading'}, element('h2', {}, trend.title), unit),
    element('div', {className: 'plot'}, canvas));
}
