// Draws latency against cost, which shows what each setting gains and what it pays in worker time.

/** @typedef {{label: string, cost: number, latency: number}} Tradeoff */

const MAX_LABELS = 40;

/** Creates the chart for the points of a study, or returns undefined if none has both figures. @param {View} view */
function tradeoffFigure(view) {
  const tradeoffsOf = (/** @type {Point[]} */ points, /** @type {string} */ statistic) => points.flatMap(point => {
    const {cost_ms: cost, latency_ms: latency} = observed(point);
    const label = view.axis.numeric ? view.axis.labelOf(point).replace(/, .*/, '') : view.axis.labelOf(point);
    return cost && latency ? [{label, cost: cost.mean, latency: latency[statistic]}] : [];
  });
  const means = tradeoffsOf(view.points, 'mean');
  if (!means.length) {
    return undefined;
  }
  const statistics = [...STATISTICS.keys()];
  const state = {statistic: 'mean', log: spansWidely(means.map(tradeoff => tradeoff.latency), 8)};
  return figure(theme => {
    const curves = view.groups.map(group => tradeoffsOf(group.points, state.statistic));
    const tradeoffs = curves.flat();
    const labelled = !view.axis.numeric ? [...frontier(tradeoffs), ...tradeoffs] : curves.flatMap(curve => evenlySpaced(curve, curves.length > 3 ? 2 : 8));
    const series = view.groups.map((group, index) => ({
      ...markSeries(theme, group.label, curves[index], theme.series[index % theme.series.length]),
      lineStyle: {width: view.axis.numeric ? 1.5 : 0},
    }));
    const front = view.axis.numeric || tradeoffs.length < 2 ? [] : [frontierSeries(theme, tradeoffs)];
    const names = view.groups.length > 1 ? series.map(each => each.name) : [];
    return {
      title: 'Latency against cost',
      subtitle: view.subtitle,
      caption: front.length ? 'The dashed line is the least latency that each cost can buy.' : '',
      option: {
        ...tradeoffAxes(theme, tradeoffs, latencyMeasure(state.statistic).label, state.log),
        ...frame(theme, names),
        series: [...series, ...front, labelSeries(theme, labelled, tradeoffs)],
      },
    };
  }, repaint => [
    selector('Latency', [...STATISTICS.values()], 0, index => {
      state.statistic = statistics[index];
      repaint();
    }),
    logSwitch(state, repaint),
  ]);
}

/** Creates the chart for the candidates of a plan, with the latency that its goal names. @param {Json} plan */
function frontierFigure(plan) {
  const tradeoffsOf = (/** @type {(Json | undefined)[]} */ candidates) => candidates.flatMap(each =>
    each?.goal_ms !== undefined && each.simulated?.cost_ms ? [{label: each.label, cost: each.simulated.cost_ms.mean, latency: each.goal_ms}] : []);
  const marked = tradeoffsOf([plan.baseline, plan.recommended]);
  const others = tradeoffsOf(plan.candidates).filter(tradeoff => !marked.some(each => each.label === tradeoff.label));
  const tradeoffs = [...marked, ...others];
  const state = {log: spansWidely(tradeoffs.map(tradeoff => tradeoff.latency), 8)};
  return tradeoffs.length > 0 && figure(theme => {
    const front = frontier(tradeoffs);
    const series = [
      {...markSeries(theme, 'recommended', tradeoffsOf([plan.recommended]), theme.series[2]), symbolSize: 17, z: 7},
      {...markSeries(theme, 'baseline', tradeoffsOf([plan.baseline]), theme.series[1]), symbol: 'diamond', symbolSize: 17, z: 6},
      markSeries(theme, 'on the frontier', others.filter(tradeoff => front.includes(tradeoff)), theme.series[0]),
      {...markSeries(theme, 'beaten on both', others.filter(tradeoff => !front.includes(tradeoff)), theme.line), z: 4},
    ].filter(each => each.data.length);
    return {
      title: 'Latency against cost',
      subtitle: 'Each mark is a policy, simulated on these samples',
      option: {
        ...tradeoffAxes(theme, tradeoffs, `${STATISTICS.get(plan.goal) ?? plan.goal} latency (ms)`, state.log),
        ...frame(theme, series.map(each => each.name)),
        series: [...series, frontierSeries(theme, tradeoffs), labelSeries(theme, [...marked, ...front], tradeoffs)],
      },
    };
  }, repaint => [logSwitch(state, repaint)]);
}

/**
 * Returns the trade-offs that no other beats on both cost and latency, the cheapest first.
 *
 * @param {Tradeoff[]} tradeoffs
 */
function frontier(tradeoffs) {
  const sorted = [...tradeoffs].sort((a, b) => a.cost - b.cost || a.latency - b.latency);
  return sorted.filter((tradeoff, at) => sorted.slice(0, at).every(cheaper => cheaper.latency > tradeoff.latency));
}

/**
 * Returns the dashed steps that show the least latency for each cost.
 *
 * @param {Theme} theme @param {Tradeoff[]} tradeoffs
 */
function frontierSeries(theme, tradeoffs) {
  const steps = frontier(tradeoffs).map(tradeoff => [tradeoff.cost, tradeoff.latency]);
  const end = [Math.max(...tradeoffs.map(tradeoff => tradeoff.cost)), steps[steps.length - 1][1]];
  return {
    type: 'line', step: 'end', symbol: 'none', silent: true, color: theme.faint,
    lineStyle: {type: [5, 4], width: 1.5}, data: [...steps, end],
  };
}

/** @param {Theme} theme @param {string} name @param {Tradeoff[]} tradeoffs @param {string} color */
function markSeries(theme, name, tradeoffs, color) {
  return {
    type: 'line', name, color, z: 5, symbol: 'circle', symbolSize: tradeoffs.length > 40 ? 5 : 9, lineStyle: {width: 0},
    emphasis: {lineStyle: {width: 0}},
    data: tradeoffs.map(tradeoff => ({
      value: [tradeoff.cost, tradeoff.latency],
      tip: `${[name, tradeoff.label].filter(Boolean).join(', ')}\nlatency: ${rounded(tradeoff.latency)} ms\ncost: ${rounded(tradeoff.cost)} ms`,
    })),
  };
}

/**
 * Puts each label beside its mark, in the order given, and leaves out those that would cover a mark or another label.
 *
 * @param {Theme} theme @param {Tradeoff[]} labelled @param {Tradeoff[]} tradeoffs
 */
function labelSeries(theme, labelled, tradeoffs) {
  const font = `12px ${theme.font}`;
  const renderItem = (/** @type {Option} */ {coordSys: plot}, /** @type {Option} */ api) => {
    const taken = tradeoffs.map(tradeoff => api.coord([tradeoff.cost, tradeoff.latency])).map(([x, y]) => ({x: x - 5, y: y - 5, width: 10, height: 10}));
    const isClear = (/** @type {typeof taken[0]} */ box) => box.x >= plot.x && box.x + box.width <= plot.x + plot.width + 24
      && box.y + box.height <= plot.y + plot.height
      && taken.every(other => box.x > other.x + other.width || other.x > box.x + box.width || box.y > other.y + other.height || other.y > box.y + box.height);
    const children = distinct(labelled).slice(0, MAX_LABELS).flatMap(({label: text, cost, latency}) => {
      const [x, y] = api.coord([cost, latency]);
      const {width} = echarts.format.getTextRect(text, font);
      const box = [[x + 7, y - 19], [x + 7, y + 7], [x - 7 - width, y - 19], [x - 7 - width, y + 7]]
        .map(([left, top]) => ({x: left, y: top, width, height: 12}))
        .find(isClear);
      taken.push(...box ? [box] : []);
      return box ? [
        {type: 'line', shape: {x1: x, y1: y, x2: x + 7 * Math.sign(box.x - x), y2: y + 8 * Math.sign(box.y - y)}, style: {stroke: theme.faint}},
        {type: 'text', x: box.x, y: box.y, style: {text, font, fill: theme.faint, stroke: theme.card, lineWidth: 3}},
      ] : [];
    });
    return {type: 'group', children};
  };
  return {type: 'custom', silent: true, z: 4, renderItem, data: [[tradeoffs[0].cost, tradeoffs[0].latency]]};
}

/**
 * Returns both axes. A cost that hardly varies is drawn from 0, so that noise does not look like a trade-off.
 *
 * @param {Theme} theme @param {Tradeoff[]} tradeoffs @param {string} label @param {boolean} log
 */
function tradeoffAxes(theme, tradeoffs, label, log) {
  const costs = tradeoffs.map(tradeoff => tradeoff.cost);
  return {
    xAxis: {...axis(theme, 'x', `Cost: ${COST.label.toLowerCase()}`), scale: Math.max(...costs) > 1.05 * Math.min(...costs), boundaryGap: ['2%', '8%']},
    yAxis: {...axis(theme, 'y', label), ...(log && logScale(theme, tradeoffs.map(tradeoff => tradeoff.latency)))},
  };
}
