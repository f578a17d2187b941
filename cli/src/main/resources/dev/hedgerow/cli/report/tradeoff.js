// Latency against cost: what each setting buys, and what it pays in worker time.

/** @typedef {{label: string, cost: number, latency: number}} Deal */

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
  const state = {statistic: 'mean', log: spansDecades(means.map(deal => deal.latency))};
  return figure(look => {
    const deals = dealsOf(view.points, state.statistic);
    const series = view.groups.map((group, index) => ({
      ...dealSeries(look, group.label, dealsOf(group.points, state.statistic), look.series[index % look.series.length]),
      lineStyle: {width: view.axis.numeric ? 1.5 : 0},
    }));
    const front = view.axis.numeric || deals.length < 2 ? [] : [frontierSeries(look, deals)];
    const names = [...(view.groups.length > 1 ? series : []), ...front].map(each => each.name);
    return {
      title: 'Latency against cost',
      subtitle: view.subtitle,
      option: {...tradeoffAxes(look, deals, latencyMeasure(state.statistic).label, state.log), ...frame(look, names), series: [...series, ...front]},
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
  const state = {log: spansDecades(deals.map(deal => deal.latency))};
  return deals.length > 0 && figure(look => {
    const front = frontier(deals);
    const series = [
      {...dealSeries(look, 'recommended', dealsOf([plan.recommended]), look.series[2]), symbolSize: 17, z: 7},
      {...dealSeries(look, 'baseline', dealsOf([plan.baseline]), look.series[1]), symbol: 'diamond', symbolSize: 17, z: 6},
      dealSeries(look, 'on the frontier', others.filter(deal => front.includes(deal)), look.series[0]),
      {...dealSeries(look, 'beaten on both', others.filter(deal => !front.includes(deal)), look.line), label: {show: false}},
    ].filter(each => each.data.length);
    return {
      title: 'Latency against cost',
      subtitle: 'Each mark is a policy, simulated on these samples',
      option: {
        ...tradeoffAxes(look, deals, `${STATISTICS.get(plan.goal) ?? plan.goal} latency (ms)`, state.log),
        ...frame(look, series.map(each => each.name)),
        series: [...series, frontierSeries(look, deals)],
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
    type: 'line', name: 'frontier', step: 'end', symbol: 'none', silent: true, color: look.faint,
    lineStyle: {type: [5, 4], width: 1.5}, data: [...steps, end],
  };
}

/** @param {Theme} look @param {string} name @param {Deal[]} deals @param {string} color */
function dealSeries(look, name, deals, color) {
  return {
    type: 'line', name, color, z: 5, symbol: 'circle', symbolSize: deals.length > 40 ? 5 : 9, lineStyle: {width: 0},
    emphasis: {lineStyle: {width: 0}},
    label: {
      show: deals.length <= 40, position: 'right', offset: [-2, -9], color: look.faint, fontSize: 12, width: 220, overflow: 'truncate',
      formatter: (/** @type {Option} */ item) => item.data.caption,
    },
    labelLayout: {hideOverlap: true},
    data: deals.map(deal => ({
      value: [deal.cost, deal.latency],
      caption: deal.label,
      tip: `${[name, deal.label].filter(Boolean).join(', ')}\nlatency: ${rounded(deal.latency)} ms\ncost: ${rounded(deal.cost)} ms`,
    })),
  };
}

/** Both start at 0, so that noise in a constant cost does not look like a trade. @param {Theme} look @param {Deal[]} deals @param {string} label @param {boolean} log */
function tradeoffAxes(look, deals, label, log) {
  const costs = deals.map(deal => deal.cost);
  return {
    xAxis: {...axis(look, 'x', `Cost: ${COST.label.toLowerCase()}`), scale: Math.max(...costs) > 1.2 * Math.min(...costs), boundaryGap: ['2%', '8%']},
    yAxis: {...axis(look, 'y', label), ...(log && logScale(look, deals.map(deal => deal.latency)))},
  };
}
