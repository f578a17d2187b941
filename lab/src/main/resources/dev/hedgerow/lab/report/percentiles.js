// Draws latency by percentile. Each step along the axis goes ten times further into the tail.

/** How many values a point's `curve` has for each tenfold step. It must match MergedLatencyLog.java. */
const POINTS_PER_NINE = 20;
const RANKS = new Map(Object.entries({p50: 0.5, p90: 0.9, p99: 0.99, p999: 0.999}));

/** Formats a position on the axis as a percentile, so that 3 nines are 99.9%. @param {number} nines */
const percent = nines => `${Number((100 - 100 * 10 ** -nines).toFixed(Math.max(0, Math.ceil(nines) - 1)))}%`;

/**
 * Returns the percentiles in result.json as [nines, milliseconds], leaving out those with too few jobs.
 *
 * @param {Json} figures @returns {number[][]}
 */
function summaryPercentiles({latency_ms: latency = {}, jobs = {}}) {
  return [...RANKS]
    .filter(([key, rank]) => key in latency && !(jobs.offered * (1 - rank) < 0.5))
    .map(([key, rank]) => [-Math.log10(1 - rank), latency[key]]);
}

/**
 * Creates the chart, with a list that chooses the points to draw, since it has room for only ten.
 *
 * @param {Point[]} points @param {(point: Point) => string} nameOf @param {string} subtitle @param {View} [view]
 */
function percentileFigure(points, nameOf, subtitle, view) {
  const timed = points.filter(point => observed(point).latency_ms);
  if (!timed.length) {
    return undefined;
  }
  const whole = timed.filter(point => point.curve);
  /** @type {Group[]} */
  const across = view && view.groups.length > 1 && !view.isGroupedByResult && timed.length > MAX_CURVES
    ? view.axis.labels.map(label => ({label, points: timed.filter(point => view.axis.labelOf(point) === label)}))
    : [{label: 'all', points: whole.length >= MAX_CURVES ? whole : timed}];
  const choices = [...across, ...(timed.length > 1 ? timed : []).map(point => ({label: nameOf(point), points: [point]}))]
    .filter(each => each.points.length);
  const first = Math.max(0, choices.indexOf(across[Math.floor(across.length / 2)]));
  let choice = choices[first];
  const state = settingsOf(view ? 'Latency by percentile' : `percentiles of plan ${subtitle}`,
    {log: spansWidely(timed.flatMap(point => summaryPercentiles(observed(point)).map(pair => pair[1])))});

  return figure(theme => {
    const drawn = evenlySpaced(choice.points, MAX_CURVES);
    const lines = drawn.map(point => ({
      name: withLoss(nameOf(point), observed(point)),
      pairs: point.curve?.map((/** @type {number} */ millis, /** @type {number} */ step) => [step / POINTS_PER_NINE, millis]),
      figures: observed(point),
      twin: point.measured && point.simulated,
    }));
    if (drawn.length === 1) {
      partsOf(observed(drawn[0])).forEach((figures, name) => lines.push({name: withLoss(name, figures), pairs: undefined, figures, twin: undefined}));
    }
    const values = lines.flatMap(({pairs, figures, twin}) => [...pairs ?? summaryPercentiles(figures), ...summaryPercentiles(twin || {})]);
    // The very fastest jobs would stretch a log scale over decades that say nothing.
    const scale = scaleOf(theme, state.log, values.filter(pair => pair[0] >= 0.1).map(pair => pair[1]));
    const series = lines.slice(0, MAX_CURVES).flatMap(({name, pairs, figures, twin}, index) => {
      const base = {type: 'line', name, color: theme.series[index]};
      const data = (/** @type {number[][]} */ some, /** @type {string} */ of) =>
        some.map(([nines, millis]) => ({value: [nines, scale.place(millis)], tip: `${of}\n${percent(nines)} within ${rounded(millis)} ms`}));
      return [
        {...base, symbol: 'circle', symbolSize: 8, itemStyle: {opacity: pairs ? 0 : 1}, lineStyle: {width: pairs ? 2.2 : 1}, data: data(pairs ?? summaryPercentiles(figures), name)},
        {...base, symbol: 'diamond', symbolSize: 12, itemStyle: outline(base.color), z: 4, lineStyle: {width: 0}, data: data(summaryPercentiles(twin || {}), `${name}, twin`)},
      ];
    });
    const keys = lines.some(line => line.twin) ? [
      {type: 'line', name: 'twin', symbol: 'diamond', itemStyle: outline(theme.faint), lineStyle: {width: 0}},
      {type: 'line', name: 'measured', color: theme.faint, itemStyle: {opacity: 0}},
    ] : [];
    const xAxis = axis(theme, 'x', 'Percentile of jobs');
    const nines = Math.max(1, ...values.map(pair => Number(pair[0].toFixed(2))));
    return {
      title: 'Latency by percentile',
      subtitle,
      caption: captionOf(
        lines.some(line => line.pairs) && 'The last tenfold step of a curve rests on ten jobs or fewer.',
        drawn.length < choice.points.length && `${drawn.length} of ${choice.points.length} points are drawn, and the list has the others.`,
        lines.some(line => lossText(line.figures)) && 'Of the jobs that got no answer, only those that timed out count in a curve.',
        scale.caption),
      option: {
        ...frame(theme, lines.slice(0, MAX_CURVES).map((line, index) => colourKey(line.name, theme.series[index])), keys),
        xAxis: {
          ...xAxis, min: 0, max: nines, interval: 1,
          axisLabel: {...xAxis.axisLabel, formatter: percent, showMaxLabel: Number.isInteger(nines)},
        },
        yAxis: {...axis(theme, 'y', 'Latency (ms)'), ...scale.options},
        series: [...series, ...keys],
      },
    };
  }, repaint => [
    choices.length > 1 && selector('Points', choices.map(each => each.label), first, index => {
      choice = choices[index];
      repaint();
    }),
    logSwitch(state, repaint),
  ]);
}
