// Latency against cost: what each setting buys, and what it pays in worker time.

/** @typedef {{label: string, cost: number, latency: number}} Deal */

const MOST_LABELS = 40;

/** @param {View} view */
function tradeoffFigure(view) {
  const dealsOf = (/** @type {Point[]} */ points, /** @type {string} */ statistic) => points.flatMap(point => {
    const {cost_ms: cost, latency_ms: latency} = observed(point);
    const label = view.axis.numeric ? view.axis.labelOf(point).replace(/, .*/, '') : view.axis.labelOf(point);
    return cost && latency ? [{label, cost: cost.mean, latency: latency[statistic]}] : [];
  });
  const means = dealsOf(view.points, 'mean');
  if (!means.length) {
    return undefined;
  }
  const statistics = [...STATISTICS.keys()];
  const state = {statistic: 'mean', log: spansWidely(means.map(deal => deal.latency), 8)};
  return figure(look => {
    const curves = view.groups.map(group => dealsOf(group.points, state.statistic));
    const deals = curves.flat();
    const labelled = !view.axis.numeric ? [...frontier(deals), ...deals] : curves.flatMap(curve => spread(curve, curves.length > 3 ? 2 : 8));
    const series = view.groups.map((group, index) => ({
      ...dealSeries(look, group.label, curves[index], look.series[index % look.series.length]),
      lineStyle: {width: view.axis.numeric ? 1.5 : 0},
    }));
    const front = view.axis.numeric || deals.length < 2 ? [] : [frontierSeries(look, deals)];
    const names = view.groups.length > 1 ? series.map(each => each.name) : [];
    return {
      title: 'Latency against cost',
      subtitle: view.subtitle,
      caption: front.length ? 'The dashed line is the least latency that each cost can buy.' : '',
      option: {
        ...tradeoffAxes(look, deals, latencyMeasure(state.statistic).label, state.log),
        ...frame(look, names),
        series: [...series, ...front, labelSeries(look, labelled, deals)],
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

/** The candidates of `plan`, by its goal. @param {Json} plan */
function frontierFigure(plan) {
  const dealsOf = (/** @type {(Json | undefined)[]} */ candidates) => candidates.flatMap(each =>
    each?.goal_ms !== undefined && each.simulated?.cost_ms ? [{label: each.label, cost: each.simulated.cost_ms.mean, latency: each.goal_ms}] : []);
  const marked = dealsOf([plan.baseline, plan.recommended]);
  const others = dealsOf(plan.candidates).filter(deal => !marked.some(each => each.label === deal.label));
  const deals = [...marked, ...others];
  const state = {log: spansWidely(deals.map(deal => deal.latency), 8)};
  return deals.length > 0 && figure(look => {
    const front = frontier(deals);
    const series = [
      {...dealSeries(look, 'recommended', dealsOf([plan.recommended]), look.series[2]), symbolSize: 17, z: 7},
      {...dealSeries(look, 'baseline', dealsOf([plan.baseline]), look.series[1]), symbol: 'diamond', symbolSize: 17, z: 6},
      dealSeries(look, 'on the frontier', others.filter(deal => front.includes(deal)), look.series[0]),
      {...dealSeries(look, 'beaten on both', others.filter(deal => !front.includes(deal)), look.line), z: 4},
    ].filter(each => each.data.length);
    return {
      title: 'Latency against cost',
      subtitle: 'Each mark is a policy, simulated on these samples',
      option: {
        ...tradeoffAxes(look, deals, `${STATISTICS.get(plan.goal) ?? plan.goal} latency (ms)`, state.log),
        ...frame(look, series.map(each => each.name)),
        series: [...series, frontierSeries(look, deals), labelSeries(look, [...marked, ...front], deals)],
      },
    };
  }, repaint => [logSwitch(state, repaint)]);
}

/** Those that no other beats on both cost and latency, cheapest first. @param {Deal[]} deals */
function frontier(deals) {
  const sorted = [...deals].sort((a, b) => a.cost - b.cost || a.latency - b.latency);
  return sorted.filter((deal, at) => sorted.slice(0, at).every(cheaper => cheaper.latency > deal.latency));
}

/** @param {Theme} look @param {Deal[]} deals */
function frontierSeries(look, deals) {
  const steps = frontier(deals).map(deal => [deal.cost, deal.latency]);
  const end = [Math.max(...deals.map(deal => deal.cost)), steps[steps.length - 1][1]];
  return {
    type: 'line', step: 'end', symbol: 'none', silent: true, color: look.faint,
    lineStyle: {type: [5, 4], width: 1.5}, data: [...steps, end],
  };
}

/** @param {Theme} look @param {string} name @param {Deal[]} deals @param {string} color */
function dealSeries(look, name, deals, color) {
  return {
    type: 'line', name, color, z: 5, symbol: 'circle', symbolSize: deals.length > 40 ? 5 : 9, lineStyle: {width: 0},
    emphasis: {lineStyle: {width: 0}},
    data: deals.map(deal => ({
      value: [deal.cost, deal.latency],
      tip: `${[name, deal.label].filter(Boolean).join(', ')}\nlatency: ${rounded(deal.latency)} ms\ncost: ${rounded(deal.cost)} ms`,
    })),
  };
}

/**
 * Puts each label beside its mark, the earlier first, and leaves out those that would cover a mark or another label.
 *
 * @param {Theme} look @param {Deal[]} labelled @param {Deal[]} deals
 */
function labelSeries(look, labelled, deals) {
  const font = `12px ${look.font}`;
  const renderItem = (/** @type {Option} */ {coordSys: plot}, /** @type {Option} */ api) => {
    const taken = deals.map(deal => api.coord([deal.cost, deal.latency])).map(([x, y]) => ({x: x - 5, y: y - 5, width: 10, height: 10}));
    const isClear = (/** @type {typeof taken[0]} */ box) => box.x >= plot.x && box.x + box.width <= plot.x + plot.width + 24
      && box.y + box.height <= plot.y + plot.height
      && taken.every(other => box.x > other.x + other.width || other.x > box.x + box.width || box.y > other.y + other.height || other.y > box.y + box.height);
    const children = distinct(labelled).slice(0, MOST_LABELS).flatMap(({label: text, cost, latency}) => {
      const [x, y] = api.coord([cost, latency]);
      const {width} = echarts.format.getTextRect(text, font);
      const box = [[x + 7, y - 19], [x + 7, y + 7], [x - 7 - width, y - 19], [x - 7 - width, y + 7]]
        .map(([left, top]) => ({x: left, y: top, width, height: 12}))
        .find(isClear);
      taken.push(...box ? [box] : []);
      return box ? [
        {type: 'line', shape: {x1: x, y1: y, x2: x + 7 * Math.sign(box.x - x), y2: y + 8 * Math.sign(box.y - y)}, style: {stroke: look.faint}},
        {type: 'text', x: box.x, y: box.y, style: {text, font, fill: look.faint, stroke: look.card, lineWidth: 3}},
      ] : [];
    });
    return {type: 'group', children};
  };
  return {type: 'custom', silent: true, z: 4, renderItem, data: [[deals[0].cost, deals[0].latency]]};
}

/** A cost that hardly varies is drawn from 0, so that noise does not look like a trade. @param {Theme} look @param {Deal[]} deals @param {string} label @param {boolean} log */
function tradeoffAxes(look, deals, label, log) {
  const costs = deals.map(deal => deal.cost);
  return {
    xAxis: {...axis(look, 'x', `Cost: ${COST.label.toLowerCase()}`), scale: Math.max(...costs) > 1.05 * Math.min(...costs), boundaryGap: ['2%', '8%']},
    yAxis: {...axis(look, 'y', label), ...(log && logScale(look, deals.map(deal => deal.latency)))},
  };
}
