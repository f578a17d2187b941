// Draws latency against cost, which shows what each setting gains and what it pays in worker time.

/**
 * One mark. `drawnAt` is where its latency lies on the axis, which differs only for 0 on a log scale.
 * @typedef {{label: string, cost: number, latency: number, drawnAt: number, loss: string, color?: string}} Tradeoff
 */

const MAX_LABELS = 40;
const FRONTIER_CAPTION = 'The dashed line is the least latency that each cost can buy.';
/** How far from its mark a label may stand, in pixels. The nearest place that is clear is taken. */
const LABEL_DISTANCES = [7, 21, 35, 49, 63, 77, 91, 119, 147];

/** Creates the chart for the points of a study, or returns undefined if none has both figures. @param {View} view */
function tradeoffFigure(view) {
  const hasBoth = (/** @type {Point} */ point) => observed(point).cost_ms && observed(point).latency_ms;
  const latencies = (/** @type {string} */ statistic) => view.points.filter(hasBoth).map(point => observed(point).latency_ms[statistic]);
  if (!view.points.some(hasBoth)) {
    return undefined;
  }
  const statistics = [...STATISTICS.keys()];
  const state = settingsOf('Latency against cost', {statistic: 'mean', log: spansWidely(latencies('mean'), 8)});
  return figure(theme => {
    const scale = scaleOf(theme, state.log, withRoomBelow(latencies(state.statistic)));
    const colourOf = (/** @type {number} */ group) => theme.series[group % theme.series.length];
    const curves = view.groups.map((group, index) => group.points.filter(hasBoth).map(point => {
      const {cost_ms: {mean: cost}, latency_ms: {[state.statistic]: latency}} = observed(point);
      const label = withLoss(view.axis.numeric ? view.axis.labelOf(point).replace(/, .*/, '') : view.axis.labelOf(point), observed(point));
      return {label, cost, latency, drawnAt: scale.place(latency), loss: lossText(observed(point)), color: view.groups.length > 1 ? colourOf(index) : undefined};
    }));
    const tradeoffs = curves.flat();
    // A run that drops jobs can look both quick and cheap, so it has no place on the frontier.
    const whole = tradeoffs.filter(tradeoff => !tradeoff.loss);
    const lossy = tradeoffs.filter(tradeoff => tradeoff.loss);
    const labels = view.axis.numeric
      ? labelsOf(theme, [...lossy, ...curves.flatMap(curve => evenlySpaced(curve, curves.length > 3 ? 2 : 8))], tradeoffs, false)
      : labelsOf(theme, [...frontier(whole), ...tradeoffs], tradeoffs, true);
    const series = view.groups.map((group, index) => ({
      ...markSeries(theme, group.label, curves[index], colourOf(index)),
      ...(view.axis.numeric && {lineStyle: JOINING_BAND, emphasis: {lineStyle: JOINING_BAND}}),
    }));
    const rings = curves.map((curve, index) => lossSeries(theme, view.groups[index].label,
      curve.filter(tradeoff => tradeoff.loss).map(tradeoff => ({value: coordinates(tradeoff), text: ''}))));
    const front = view.axis.numeric || whole.length < 2 ? [] : [frontierSeries(theme, whole)];
    const names = view.groups.length > 1 ? series.map(each => colourKey(each.name, each.color)) : [];
    const keys = lossy.length ? [lossKey(theme)] : [];
    return {
      title: 'Latency against cost',
      subtitle: view.subtitle,
      caption: captionOf(labels.caption, front.length > 0 && FRONTIER_CAPTION, lossy.length > 0 && LOSS_CAPTION, scale.caption),
      option: {
        ...tradeoffAxes(theme, tradeoffs, latencyMeasure(state.statistic).label, scale.options),
        ...frame(theme, names, keys),
        series: [...series, ...rings, ...front, labels.series, ...keys],
      },
    };
  }, repaint => [
    selector('Latency', [...STATISTICS.values()], statistics.indexOf(state.statistic), index => {
      state.statistic = statistics[index];
      repaint();
    }),
    logSwitch(state, repaint),
  ]);
}

/** Extends a log scale downwards, because the best marks crowd at its foot and their labels need room. @param {number[]} latencies */
const withRoomBelow = latencies => [...latencies, 0.6 * Math.min(...latencies)];

/** @param {Tradeoff} tradeoff */
const coordinates = tradeoff => [tradeoff.cost, tradeoff.drawnAt];

/**
 * Creates the chart for the candidates of a plan, with the latency that its goal names.
 *
 * @param {Json} plan @param {string} name Its name, or nothing if it is alone on the page.
 */
function frontierFigure(plan, name) {
  /** @type {Json[]} */
  const stable = plan.candidates.filter((/** @type {Json} */ each) => each.goal_ms !== undefined && each.simulated?.cost_ms);
  const state = {log: spansWidely(stable.map(each => each.goal_ms), 8)};
  return stable.length > 0 && figure(theme => {
    const scale = scaleOf(theme, state.log, withRoomBelow(stable.map(each => each.goal_ms)));
    const tradeoffs = stable.map(({label, simulated, goal_ms: latency, over_limit: limit}) =>
      ({label, cost: simulated.cost_ms.mean, latency, drawnAt: scale.place(latency), loss: '', limit}));
    const [recommended, baseline] = [advisedBy(plan), plan.baseline].map(role => tradeoffs.filter(each => each.label === role?.label));
    const others = tradeoffs.filter(each => !recommended.includes(each) && !baseline.includes(each));
    const allowed = tradeoffs.filter(each => !each.limit);
    const front = frontier(allowed);
    const series = [
      {...markSeries(theme, 'recommended', recommended, theme.series[1]), symbolSize: 17, z: 7},
      {...markSeries(theme, 'no replication', baseline, theme.series[0]), symbol: 'diamond', symbolSize: recommended[0] === baseline[0] ? 28 : 17, z: 6},
      markSeries(theme, 'best for its cost', others.filter(each => front.includes(each)), theme.series[2]),
      {...markSeries(theme, 'beaten on both', others.filter(each => !each.limit && !front.includes(each)), theme.line), z: 4},
      ...[...LIMIT_FLAGS].map(([limit, flag]) =>
        ({...markSeries(theme, `over ${flag}`, others.filter(each => each.limit === limit), theme.bad), symbol: CROSS, itemStyle: {borderWidth: 0}})),
    ].filter(each => each.data.length);
    const labels = labelsOf(theme, [...recommended, ...baseline, ...front], tradeoffs, true);
    return {
      title: 'Latency against cost',
      subtitle: [name, 'Each mark is a policy. Lower left is better.'].filter(Boolean).join(': '),
      caption: captionOf(labels.caption, allowed.length > 1 && FRONTIER_CAPTION, scale.caption),
      option: {
        ...tradeoffAxes(theme, tradeoffs, `${STATISTICS.get(plan.goal) ?? plan.goal} latency (ms)`, scale.options),
        ...frame(theme, series.map(each => each.name)),
        series: [...series, ...allowed.length > 1 ? [frontierSeries(theme, allowed)] : [], labels.series],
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
  const steps = frontier(tradeoffs).map(coordinates);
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
      value: coordinates(tradeoff),
      tip: `${[name, tradeoff.label].filter(Boolean).join(', ')}\nlatency: ${rounded(tradeoff.latency)} ms\ncost: ${rounded(tradeoff.cost)} ms`,
    })),
  };
}

/**
 * Labels marks in the order given. A label stands at the nearest place where it covers no mark and no other label, and
 * a line ties it to its mark. A narrow chart has no room for names, so it numbers the marks and its caption names them.
 *
 * @param {Theme} theme @param {Tradeoff[]} labelled @param {Tradeoff[]} tradeoffs All the marks.
 * @param {boolean} areNames Whether labels are needed to tell the marks apart. If not, one without room beside its mark is left out.
 */
function labelsOf(theme, labelled, tradeoffs, areNames) {
  const font = `12px ${theme.font}`;
  const chosen = distinct(labelled).slice(0, MAX_LABELS);
  const names = distinct(tradeoffs.filter(each => chosen.includes(each)).map(each => each.label));
  const isNumbered = areNames && theme.width < MIN_WIDTH_FOR_SIDE_LEGEND && names.length > 2;
  const renderItem = (/** @type {Option} */ {coordSys: plot}, /** @type {Option} */ api) => {
    const taken = tradeoffs.map(each => api.coord(coordinates(each))).map(([x, y]) => ({x: x - 5, y: y - 5, width: 10, height: 10}));
    /** @typedef {typeof taken[0]} Box */
    const avoids = (/** @type {Box} */ box, /** @type {Box[]} */ others) => others.every(other =>
      box.x > other.x + other.width + 1 || other.x > box.x + box.width + 1 || box.y > other.y + other.height || other.y > box.y + box.height);
    const isClear = (/** @type {Box} */ box) => box.x >= plot.x && box.x + box.width <= plot.x + plot.width + 24
      && box.y >= plot.y - 20 && box.y + box.height <= plot.y + plot.height && avoids(box, taken);
    /** @type {Box[]} */
    const texts = [];
    const children = chosen.flatMap(tradeoff => {
      const text = isNumbered ? String(names.indexOf(tradeoff.label) + 1) : tradeoff.label;
      const [x, y] = api.coord(coordinates(tradeoff));
      const {width} = echarts.format.getTextRect(text, font);
      const places = LABEL_DISTANCES.slice(0, areNames ? undefined : 2)
        .flatMap(distance => [y - distance - 12, y + distance].flatMap(top =>
          [x + 7, x - 7 - width, x - width / 2].map(left => ({x: left, y: top, width, height: 12}))))
        .filter(isClear)
        .map(box => {
          const end = {x2: Math.min(Math.max(x, box.x), box.x + width), y2: box.y < y ? box.y + 12 : box.y};
          return {box, end, line: {x: Math.min(x, end.x2), y: Math.min(y, end.y2), width: Math.abs(x - end.x2), height: Math.abs(y - end.y2)}};
        });
      if (!places.length) {
        return [];
      }
      // A line that crosses another label is hard to follow, but better than no label.
      const {box, end, line} = places.find(place => avoids(place.line, texts)) ?? places[0];
      taken.push(box, line);
      texts.push(box);
      const color = tradeoff.color ?? theme.faint;
      return [
        {type: 'line', shape: {x1: x, y1: y, ...end}, style: {stroke: color}},
        {type: 'text', x: box.x, y: box.y, z2: 10, style: {text, font, fill: color, stroke: theme.card, lineWidth: 3}},
      ];
    });
    return {type: 'group', children};
  };
  return {
    series: {type: 'custom', silent: true, z: 4, renderItem, data: [coordinates(tradeoffs[0])]},
    caption: isNumbered && `${names.map((name, index) => `(${index + 1}) ${name}`).join('; ')}.`,
  };
}

/**
 * Returns both axes. A cost that hardly varies is drawn from 0, so that noise does not look like a trade-off.
 *
 * @param {Theme} theme @param {Tradeoff[]} tradeoffs @param {string} label @param {Option} scale
 */
function tradeoffAxes(theme, tradeoffs, label, scale) {
  const costs = tradeoffs.map(tradeoff => tradeoff.cost);
  return {
    xAxis: {...axis(theme, 'x', `Cost: ${COST.label.toLowerCase()}`), scale: Math.max(...costs) > 1.05 * Math.min(...costs), boundaryGap: ['2%', '8%']},
    yAxis: {...axis(theme, 'y', label), ...scale},
  };
}
