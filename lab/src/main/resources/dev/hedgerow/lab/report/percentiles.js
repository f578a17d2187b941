// Latency by percentile. Each step along the axis goes ten times further into the tail.

/** The steps of a point's `curve` for each nine. */
const POINTS_PER_NINE = 20;
const RANKS = new Map(Object.entries({p50: 0.5, p90: 0.9, p99: 0.99, p999: 0.999}));

/** @param {number} nines */
const percent = nines => `${Number((100 - 100 * 10 ** -nines).toFixed(Math.max(0, Math.ceil(nines) - 1)))}%`;

/** The percentiles in result.json, as far as there were jobs for them. @param {Json} figures @returns {number[][]} */
function quotedPercentiles({latency_ms: latency = {}, jobs = {}}) {
  return [...RANKS]
    .filter(([key, rank]) => key in latency && !(jobs.offered * (1 - rank) < 0.5))
    .map(([key, rank]) => [-Math.log10(1 - rank), latency[key]]);
}

/** Beyond ten points, a list chooses which to draw. @param {Point[]} points @param {(point: Point) => string} nameOf @param {View} [view] */
function percentileFigure(points, nameOf, view) {
  const timed = points.filter(point => observed(point).latency_ms);
  if (!timed.length) {
    return undefined;
  }
  const whole = timed.filter(point => point.curve);
  /** @type {Group[]} */
  const across = view && view.groups.length > 1 && timed.length > MOST_CURVES
    ? view.axis.labels.map(label => ({label, points: timed.filter(point => view.axis.labelOf(point) === label)}))
    : [{label: 'all', points: whole.length >= MOST_CURVES ? whole : timed}];
  const choices = [...across, ...(timed.length > 1 ? timed : []).map(point => ({label: nameOf(point), points: [point]}))]
    .filter(choice => choice.points.length);
  const first = Math.max(0, choices.indexOf(across[Math.floor(across.length / 2)]));
  const state = {choice: choices[first], log: spansWidely(timed.flatMap(point => quotedPercentiles(observed(point)).map(pair => pair[1])))};

  return figure(look => {
    const drawn = spread(state.choice.points, MOST_CURVES);
    const lines = drawn.map(point => ({
      name: nameOf(point),
      pairs: point.curve?.map((/** @type {number} */ millis, /** @type {number} */ step) => [step / POINTS_PER_NINE, millis]),
      figures: observed(point),
      twin: point.measured && point.simulated,
    }));
    if (drawn.length === 1) {
      partsOf(observed(drawn[0])).forEach((figures, name) => lines.push({name, pairs: undefined, figures, twin: undefined}));
    }
    const series = lines.slice(0, MOST_CURVES).flatMap(({name, pairs, figures, twin}, index) => {
      const base = {type: 'line', name, color: look.series[index]};
      const data = (/** @type {number[][]} */ some, /** @type {string} */ of) =>
        some.map(value => ({value, tip: `${of}\n${percent(value[0])} within ${rounded(value[1])} ms`}));
      return [
        {...base, symbol: 'circle', symbolSize: 8, itemStyle: {opacity: pairs ? 0 : 1}, lineStyle: {width: pairs ? 2.2 : 1}, data: data(pairs ?? quotedPercentiles(figures), name)},
        {...base, symbol: 'diamond', symbolSize: 12, itemStyle: outline(base.color), z: 4, lineStyle: {width: 0}, data: data(quotedPercentiles(twin || {}), `${name}, twin`)},
      ];
    });
    const values = series.flatMap(each => each.data.map(item => item.value));
    const keys = lines.some(line => line.twin) ? [
      {type: 'line', name: 'twin', symbol: 'diamond', itemStyle: outline(look.faint), lineStyle: {width: 0}},
      {type: 'line', name: 'measured', color: look.faint, itemStyle: {opacity: 0}},
    ] : [];
    const xAxis = axis(look, 'x', 'Percentile of jobs');
    const nines = Math.max(1, ...values.map(pair => Number(pair[0].toFixed(2))));
    return {
      title: 'Latency by percentile',
      subtitle: view?.subtitle,
      caption: (lines.some(line => line.pairs) ? 'The last tenfold step of a curve rests on ten jobs or fewer.' : '')
        + (drawn.length < state.choice.points.length ? ` ${drawn.length} points are drawn.` : ''),
      option: {
        ...frame(look, lines.slice(0, MOST_CURVES).map((line, index) => colourKey(line.name, look.series[index])), keys),
        xAxis: {
          ...xAxis, min: 0, max: nines, interval: 1,
          axisLabel: {...xAxis.axisLabel, formatter: percent, showMaxLabel: Number.isInteger(nines)},
        },
        yAxis: {
          ...axis(look, 'y', 'Latency (ms)'),
          // The very fastest jobs would stretch a log scale over decades that say nothing.
          ...(state.log && logScale(look, values.filter(pair => pair[0] >= 0.1).map(pair => pair[1]))),
        },
        series: [...series, ...keys],
      },
    };
  }, repaint => [
    choices.length > 1 && selector('Points', choices.map(choice => choice.label), first, index => {
      state.choice = choices[index];
      repaint();
    }),
    logSwitch(state, repaint),
  ]);
}
