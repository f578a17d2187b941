// Draws a few dozen jobs across the workers. A worker's slots are thick bars, and its queue is thin lines above them.
// Its spells cover the whole height of its rows.

/** @typedef {[worker: number, track: number, job: string, state: string, from: number, to: number, cancelled: boolean, millis: number]} Bar */
/** @typedef {[worker: number, from: number, to: number, speed: number]} Spell */
/** @typedef {{top: number, slotsTop: number, bottom: number}} Band A worker's rows, in pixels. */

const SLOT_HEIGHT = 26;
const QUEUE_HEIGHT = 8;
const BAND_GAP = 14;
const SPELL_LABEL_HEIGHT = 15;
const HATCH_SPACING = 8;
const ZOOMS = [1, 2, 4];

/**
 * Returns the name and colour of each state of a copy.
 *
 * @param {Theme} theme @returns {Map<string, {name: string, color: string, queued?: boolean}>}
 */
function statesOf(theme) {
  return new Map(Object.entries({
    WON: {name: 'running, wins', color: theme.series[2]},
    CANCELLED: {name: 'running, is cancelled', color: theme.series[1]},
    LOST: {name: 'running, ends too late', color: theme.series[5]},
    FAILED: {name: 'fails', color: theme.bad},
    INTERRUPTED: {name: 'running or preempted', color: theme.series[8]},
    DELAY: {name: 'Δ, the cancel delay', color: theme.series[4]},
    WAITING: {name: 'waiting', color: theme.faint, queued: true},
    PREEMPTED: {name: 'preempted', color: theme.series[0], queued: true},
  }));
}

/**
 * Creates the timeline. It starts at the point whose copies show the most different states.
 *
 * @param {View} view @param {Point[]} side The points to choose from: all of the view's, or those of one compared result.
 */
function timelineFigure(view, side) {
  const points = side.filter(point => point.timeline);
  if (!points.length) {
    return undefined;
  }
  const variety = points.map(point => distinct(point.timeline.bars.map((/** @type {Bar} */ bar) => `${bar[3]} ${bar[6]}`)).length);
  const first = variety.indexOf(Math.max(...variety));
  let point = points[first];
  let zoom = ZOOMS[0];
  return figure(theme => {
    /** @type {{startMillis: number, lengthMillis: number, workers: number[], bars: Bar[], spells: Spell[], notes: string[]}} */
    const {startMillis, lengthMillis: wholeMillis, workers, bars: all, spells: allSpells, notes} = point.timeline;
    const lengthMillis = wholeMillis / zoom;
    const bars = all.filter(bar => bar[4] < lengthMillis);
    const states = statesOf(theme);
    const bands = bandsOf(workers, bars, allSpells, bar => Boolean(states.get(bar[3])?.queued));
    // Jobs are numbered afresh, since a job's own number would fit in few bars.
    const jobs = distinct(bars.filter(bar => !states.get(bar[3])?.queued).map(bar => bar[2]));
    const plotHeight = Math.max(...[...bands.values()].map(band => band.bottom));
    const series = [...states]
      .map(([key, state]) => barSeries(theme, state, bars.filter(bar => bar[3] === key), bands, {lengthMillis, jobs}))
      .filter(each => each.data.length);
    const spells = allSpells.filter(spell => spell[1] < lengthMillis);
    const shades = [true, false]
      .map(paused => spellSeries(theme, paused, spells.filter(spell => (spell[3] === 0) === paused), bands, lengthMillis))
      .filter(each => each.data.length);
    const keys = bars.some(bar => bar[6]) ? [{type: 'scatter', name: 'cancelled in the queue', symbol: CROSS, color: theme.series[1]}] : [];
    const names = [
      ...series.map(each => ({name: each.name, icon: each.queued ? 'path://M0,0H26V2.5H0Z' : 'rect'})),
      ...shades.map(each => each.legendItem),
    ];
    const layout = frame(theme, names, keys, 86);
    const xAxis = axis(theme, 'x', 'Time (ms)');
    const height = Math.max(plotHeight, layout.legendHeight ? 0 : 22 * (names.length + keys.length)) + 120;
    return {
      title: 'Copies on the workers',
      subtitle: [view.subtitle, view.nameOf(point), `from ${rounded(startMillis / 1000)} s into the run`].filter(Boolean).join(', '),
      caption: ['Bars with the same number belong to one job.', ...notes,
        ...(point.dispatchers > 1 && bands.has(0) ? [`The ${point.dispatchers} dispatchers share one row, but each has its own queue.`] : []),
        ...(spells.length ? ['A copy keeps its slot during a spell, so its bar goes on.'] : []),
        ...(point.live ? ['Live, a bar may be off by the time that its launch took to reach the worker.'] : [])].join(' '),
      height,
      option: {
        ...layout,
        grid: {...layout.grid, height: plotHeight, bottom: undefined},
        xAxis: {...xAxis, min: 0, max: lengthMillis, axisLabel: {...xAxis.axisLabel, showMaxLabel: false}},
        yAxis: {show: false, min: 0, max: 1},
        series: [bandSeries(theme, bands, point.dispatchers > 1 ? 'dispatchers' : 'dispatcher'), ...shades, ...series, ...keys],
      },
    };
  }, repaint => [
    points.length > 1 && selector('Point', points.map(view.nameOf), first, index => {
      point = points[index];
      repaint();
    }),
    selector('Zoom', ZOOMS.map(factor => `${factor}×`), 0, index => {
      zoom = ZOOMS[index];
      repaint();
    }),
  ]);
}

/**
 * Gives each worker a horizontal band that is tall enough for its queue, its slots and the labels of its spells.
 *
 * @param {number[]} workers @param {Bar[]} bars @param {Spell[]} spells @param {(bar: Bar) => boolean} isQueued
 */
function bandsOf(workers, bars, spells, isQueued) {
  /** @type {Map<number, Band>} */
  const bands = new Map();
  let top = 0;
  for (const worker of distinct([...workers, ...bars.map(bar => bar[0])]).sort((a, b) => a - b)) {
    const tracks = (/** @type {boolean} */ queued) =>
      Math.max(queued || !worker ? 0 : 1, ...bars.filter(bar => bar[0] === worker && isQueued(bar) === queued).map(bar => bar[1] + 1));
    const headroom = spells.some(spell => spell[0] === worker) ? SPELL_LABEL_HEIGHT : BAND_GAP / 2;
    const slotsTop = top + headroom + tracks(true) * QUEUE_HEIGHT + 2;
    const bottom = slotsTop + tracks(false) * SLOT_HEIGHT + BAND_GAP / 2;
    bands.set(worker, {top, slotsTop, bottom});
    top = bottom;
  }
  return bands;
}

/**
 * Returns the series that draws the workers' names and the lines between them.
 *
 * @param {Theme} theme @param {Map<number, Band>} bands @param {string} dispatcherName
 */
function bandSeries(theme, bands, dispatcherName) {
  const entries = [...bands];
  return {
    type: 'custom', silent: true, data: entries.map(() => [0, 0]),
    renderItem: (/** @type {Option} */ {dataIndex, coordSys: {x, y, width}}) => {
      const [worker, {top, bottom}] = entries[dataIndex];
      const text = worker ? `worker ${worker}` : dispatcherName;
      return {type: 'group', children: [
        {type: 'line', shape: {x1: x - 76, x2: x + width, y1: y + top, y2: y + top}, style: {stroke: theme.line}},
        {type: 'text', x: x - 10, y: y + (top + bottom) / 2, style: {text, fill: theme.text, font: `13px ${theme.font}`, align: 'right', verticalAlign: 'middle'}},
      ]};
    },
  };
}

/**
 * Returns the series that draws the pauses, or the slowdowns. A pause is hatched as well as shaded, so that the two
 * differ without colour. The hatching lies over the bars, which make no progress there.
 *
 * @param {Theme} theme @param {boolean} paused @param {Spell[]} spells @param {Map<number, Band>} bands
 * @param {number} lengthMillis
 */
function spellSeries(theme, paused, spells, bands, lengthMillis) {
  const name = paused ? 'worker paused' : 'worker slowed';
  const color = paused ? theme.text : theme.series[6];
  const speedText = (/** @type {number} */ speed) => `${rounded(100 * speed)}% speed`;
  const renderItem = (/** @type {Option} */ {dataIndex, coordSys}) => {
    const [worker, from, to, speed] = spells[dataIndex];
    const [x, end] = [from, to].map(millis => coordSys.x + coordSys.width * Math.min(1, Math.max(0, millis / lengthMillis)));
    const {top, bottom} = /** @type {Band} */ (bands.get(worker));
    const shape = {x, y: coordSys.y + top + 1, width: Math.max(1, end - x), height: bottom - top - 1};
    const text = paused ? 'paused' : speedText(speed);
    /** @type {Option[]} */
    const children = [{type: 'rect', shape, style: {fill: color, opacity: paused ? 0.12 : 0.25}}];
    if (paused) {
      children.push({type: 'path', z2: 15, silent: true, shape: {pathData: hatching({...shape, y: shape.y + SPELL_LABEL_HEIGHT, height: shape.height - SPELL_LABEL_HEIGHT})},
        style: {stroke: color, fill: 'none', lineWidth: 1, opacity: 0.45}});
    }
    if (shape.width > 6.5 * text.length) {
      children.push({type: 'text', x: x + 4, y: shape.y + 3, silent: true, style: {text, fill: theme.text, font: `11px ${theme.font}`}});
    }
    return {type: 'group', children};
  };
  const legendItem = paused
    ? {name, icon: `path://M0,0H26V11H0Z${hatching({x: 0, y: 0, width: 26, height: 11})}`, itemStyle: {color: 'transparent', borderColor: theme.faint, borderWidth: 1}}
    : {name, icon: 'rect', itemStyle: {color, opacity: 0.35}};
  return {
    type: 'custom', name, color, legendItem, renderItem, z: 3,
    data: spells.map(([worker, from, to, speed]) =>
      ({value: [0, 0], tip: `worker ${worker}\n${paused ? 'paused' : `at ${speedText(speed)}`} for ${rounded(to - from)} ms`})),
  };
}

/**
 * Returns the SVG path of diagonal lines that fill a rectangle.
 *
 * @param {{x: number, y: number, width: number, height: number}} rectangle
 */
function hatching({x, y, width, height}) {
  return Array.from({length: Math.ceil((width + height) / HATCH_SPACING)}, (_, index) => {
    const reach = index * HATCH_SPACING;
    const [down, right] = [Math.min(reach, height), Math.min(reach, width)];
    return `M${x + reach - down},${y + down}L${x + right},${y + reach - right}`;
  }).join('');
}

/**
 * Returns the series that draws all the bars of one state.
 *
 * @param {Theme} theme @param {{name: string, color: string, queued?: boolean}} state @param {Bar[]} bars
 * @param {Map<number, Band>} bands @param {{lengthMillis: number, jobs: string[]}} stretch
 */
function barSeries(theme, {name, color, queued}, bars, bands, {lengthMillis, jobs}) {
  const renderItem = (/** @type {Option} */ {dataIndex, coordSys}) => {
    const [worker, track, job, , from, to, cancelled] = bars[dataIndex];
    const [x, end] = [from, to].map(millis => coordSys.x + coordSys.width * Math.min(1, Math.max(0, millis / lengthMillis)));
    const base = coordSys.y + Number(bands.get(worker)?.slotsTop);
    const width = Math.max(1, end - x - 1);
    const [y, height] = queued ? [base - (track + 1) * QUEUE_HEIGHT, 2.5] : [base + track * SLOT_HEIGHT, SLOT_HEIGHT - 2];
    /** @type {Option[]} */
    const children = [{type: 'rect', shape: {x, y, width, height, r: queued ? 0 : 2}, z2: 10, style: {fill: color}}];
    const text = String(jobs.indexOf(job) + 1);
    if (!queued && width > 6.5 * text.length) {
      children.push({type: 'text', x: x + width / 2, y: y + height / 2 + 1, z2: 20, silent: true,
        style: {text, fill: theme.card, font: `bold 11px ${theme.font}`, align: 'center', verticalAlign: 'middle'}});
    }
    if (cancelled && to <= lengthMillis) {
      children.push({type: 'path', shape: {pathData: CROSS.replace('path://', ''), x: end - 4, y: y - 2.75, width: 8, height: 8}, z2: 20, style: {fill: theme.series[1]}});
    }
    return {type: 'group', children};
  };
  return {
    type: 'custom', name, color, queued, renderItem, z: 3,
    data: bars.map(([, , job, , , , , millis]) => ({value: [0, 0], tip: `job ${job}\n${name}: ${rounded(millis)} ms`})),
  };
}
