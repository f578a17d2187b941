// What the report's charts share: their marks, the mark of lost jobs, and the scale that the reader has chosen.

const CROSS = 'path://M0,2L2,0L5,3L8,0L10,2L7,5L10,8L8,10L5,7L2,10L0,8L3,5Z';
const LOSS_KEY = 'jobs without an answer';
const LOSS_CAPTION = 'A red ring marks a run in which jobs got no answer, and its label gives their share. Of those jobs, only the ones that timed out count in its latency.';
/** The style that joins the dots of runs. It is a pale band, so that it cannot be taken for one of theory's lines. */
const JOINING_BAND = {type: 'solid', width: 6, opacity: 0.2, cap: 'round', join: 'round'};

/** @param {string} color */
const outline = color => ({color: 'transparent', borderColor: color, borderWidth: 1.6});

/** @param {string} name @param {string} color */
const colourKey = (name, color) => ({name, icon: 'roundRect', itemStyle: {color, opacity: 1, borderWidth: 0}});

/** Joins the sentences of a caption, leaving out those that are false. @param {(string | false | undefined)[]} sentences */
const captionOf = (...sentences) => sentences.filter(Boolean).join(' ');

/**
 * Says what share of a run's jobs got no answer, as in "68% rejected". It is empty if all got one.
 *
 * @param {Json} figures
 */
function lossText({jobs = {}} = {}) {
  const {offered, completed, rejected, timed_out: timedOut, failed, unsent} = jobs;
  const lost = offered - completed;
  const only = Object.entries({rejected, 'timed out': timedOut, failed, unsent}).find(([, count]) => count === lost);
  const share = Math.min(completed ? 99 : 100, Number((100 * lost / offered).toPrecision(2)));
  return lost > 0 ? `${rounded(share)}% ${only?.[0] ?? 'unanswered'}` : '';
}

/** Adds a run's loss to its name, if it has any. @param {string} name @param {Json} figures */
const withLoss = (name, figures) => lossText(figures) ? `${name} (${lossText(figures)})` : name;

/**
 * Returns the series that puts a ring around the dots of runs that lost jobs, and writes the loss above them. A narrow
 * chart has room for the share alone. Of two labels that overlap, ECharts keeps that of the larger mark, so a ring grows
 * a little with its loss.
 *
 * @param {Theme} theme @param {string | undefined} name The curve that the rings are hidden with.
 * @param {{value: number[], text: string, align?: string}[]} losses
 */
function lossSeries(theme, name, losses) {
  const isNarrow = theme.width < MIN_WIDTH_FOR_SIDE_LEGEND;
  return {
    type: 'scatter', name, z: 6, silent: true, clip: false, itemStyle: {...outline(theme.bad), opacity: 1},
    labelLayout: {hideOverlap: true},
    label: {show: true, position: 'top', distance: 2, fontSize: 12, color: theme.bad, textBorderColor: theme.card, textBorderWidth: 3},
    data: losses.map(({value, text, align}) => ({
      value,
      symbolSize: 19 + (parseFloat(text) || 0) / 100,
      label: {show: text !== '', ...isNarrow ? {formatter: text.split(' ')[0]} : {formatter: text, align}},
    })),
  };
}

/** Returns the series without data that explains the rings in a legend. @param {Theme} theme */
const lossKey = theme => ({type: 'line', name: LOSS_KEY, symbol: 'circle', itemStyle: outline(theme.bad), lineStyle: {width: 0}});

/** What the reader has chosen in each chart, by the chart's title. @type {Map<string, Json>} */
const readerChoices = new Map();

/**
 * Returns a chart's settings. Those that the reader changes outlive the chart, so they still hold when a list at the
 * top of the page has it built again.
 *
 * @template {Json} T @param {string} title @param {T} defaults @returns {T}
 */
function settingsOf(title, defaults) {
  const chosen = readerChoices.get(title) ?? {};
  readerChoices.set(title, chosen);
  return /** @type {T} */ (new Proxy(chosen, {get: (_, /** @type {string} */ key) => chosen[key] ?? defaults[key]}));
}

/**
 * Returns a value axis's scale: its options, and where it draws a value. A logarithmic axis has no place for 0, so it
 * gets one more step at its foot, where such values are drawn. It stays linear if there are no others.
 *
 * @param {Theme} theme @param {boolean} log @param {number[]} values
 * @returns {{options: Option, place: (value: number) => number, caption: string | false}}
 */
function scaleOf(theme, log, values) {
  const positive = values.filter(value => value > 0);
  if (!log || !positive.length) {
    return {options: {}, place: value => value, caption: false};
  }
  const hasZero = positive.length < values.length;
  const least = Math.min(...positive);
  const options = logScale(theme, hasZero || least === Math.max(...positive) ? [least / 2, ...positive] : positive);
  return {
    options,
    place: value => Math.max(value, options.min),
    caption: hasZero && 'A log scale has no place for 0, so a value of 0 is drawn at the end of the axis.',
  };
}
