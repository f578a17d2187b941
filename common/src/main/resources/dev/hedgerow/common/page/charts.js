// What every Hedgerow page draws with: the theme, elements, controls, and charts that can be saved.
// Text from users only ever becomes a text node, never markup.

/** @typedef {{text: string, faint: string, line: string, grid: string, card: string, good: string, bad: string, warn: string, series: string[], font: string, width: number}} Theme */
/** @typedef {Record<string, any>} Option A part of an ECharts option. */
/** @typedef {Node | string | false | undefined} Child */

/** The charts on the page, each with what draws it again. @type {Map<HTMLElement, () => void>} */
const painters = new Map();

/** @param {string} tag @param {Record<string, unknown>} properties @param {(Child | Child[])[]} children */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  children.flat().forEach(child => child && node.append(child));
  return node;
}

/** @param {string} label @param {string[]} choices @param {number} chosen @param {(index: number) => void} choose */
function selector(label, choices, chosen, choose) {
  const options = choices.map((text, index) => element('option', {selected: index === chosen}, text));
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => choose(event.target.selectedIndex);
  return element('label', {}, `${label} `, element('select', {onchange}, options));
}

/** Three significant digits, or the whole part if that is longer. @param {number} value */
function rounded(value) {
  return value.toLocaleString('en-US', Math.abs(value) >= 100 ? {maximumFractionDigits: 0} : {maximumSignificantDigits: 3});
}

/** The colours and room that a chart has. @param {HTMLElement} canvas @returns {Theme} */
function theme(canvas) {
  const style = getComputedStyle(canvas);
  const colour = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();
  return {
    text: colour('text'), faint: colour('faint'), line: colour('line'), grid: colour('grid'), card: colour('card'),
    good: colour('good'), bad: colour('bad'), warn: colour('warn'),
    series: colour('series').split(/\s+/), font: style.fontFamily, width: canvas.clientWidth,
  };
}

/** Follows the system's light or dark setting, and returns a button that overrides it. */
function themeButton() {
  const root = document.documentElement.dataset;
  const system = matchMedia('(prefers-color-scheme: dark)');
  const button = element('button', {onclick: () => use(root.theme !== 'dark')});
  const use = (/** @type {boolean} */ dark) => {
    root.theme = dark ? 'dark' : 'light';
    button.textContent = dark ? 'Light' : 'Dark';
    paintAll();
  };
  system.onchange = () => use(system.matches);
  use(system.matches);
  return button;
}

/** Draws the charts that are on the page, and frees those that have left it. */
function paintAll() {
  painters.forEach((paint, canvas) => {
    if (canvas.isConnected) {
      paint();
    } else {
      echarts.dispose(canvas);
      painters.delete(canvas);
    }
  });
}

/**
 * A card with a chart, which appears at the next `paintAll`. Title and legend are inside the picture, so that a saved
 * one stands alone. `controls` gets a function that draws the chart again.
 *
 * @param {(look: Theme) => {title: string, subtitle?: string, caption?: string, height?: number, option: Option}} draw
 * @param {(repaint: () => void) => Child[]} controls
 */
function figure(draw, controls = () => []) {
  const canvas = element('div', {className: 'chart', role: 'img'});
  const caption = element('figcaption', {});
  const paint = () => {
    const look = theme(canvas);
    const drawn = draw(look);
    canvas.ariaLabel = drawn.title;
    canvas.style.height = `${drawn.height ?? 440}px`;
    caption.textContent = drawn.caption ?? '';
    const chart = echarts.getInstanceByDom(canvas) ?? echarts.init(canvas, null, {renderer: 'svg'});
    chart.clear();
    chart.resize();
    chart.setOption({
      animation: false,
      backgroundColor: look.card,
      textStyle: {fontFamily: look.font, color: look.text, fontSize: 14},
      title: {
        text: drawn.title, subtext: drawn.subtitle, itemGap: 4,
        textStyle: {color: look.text, fontSize: 18, lineHeight: 22}, subtextStyle: {color: look.faint, fontSize: 13},
      },
      tooltip: {
        confine: true, backgroundColor: look.card, borderColor: look.line, textStyle: {color: look.text, fontSize: 13},
        formatter: (/** @type {Option} */ item) => element('div', {innerText: item.data.tip ?? item.seriesName}),
      },
      ...drawn.option,
    });
  };
  painters.set(canvas, paint);
  return element('figure', {className: 'card'},
    element('div', {className: 'scroll'}, canvas),
    caption,
    element('div', {className: 'controls'}, controls(paint), element('button', {onclick: () => save(canvas)}, 'Save as SVG')));
}

/** @param {HTMLElement} canvas */
function save(canvas) {
  const svg = /** @type {SVGElement} */ (canvas.querySelector('svg')?.cloneNode(true));
  svg.removeAttribute('style');
  svg.setAttribute('viewBox', `0 0 ${svg.getAttribute('width')} ${svg.getAttribute('height')}`);
  // XML has no way to write most control characters.
  const text = new XMLSerializer().serializeToString(svg).replace(/\p{Cc}/gu, ' ');
  const href = URL.createObjectURL(new Blob([text], {type: 'image/svg+xml'}));
  const name = String(canvas.ariaLabel).toLowerCase().replace(/[^\p{L}\d]+/gu, '-');
  element('a', {href, download: `${name}.svg`}).click();
  URL.revokeObjectURL(href);
}

/** @param {Theme} look @param {'x' | 'y'} side @param {string} name With its unit. @returns {Option} */
function axis(look, side, name) {
  return {
    type: 'value', name, nameLocation: 'middle', nameGap: side === 'x' ? 32 : 56,
    nameTextStyle: {color: look.text, fontSize: 14},
    axisLine: {show: true, onZero: false, lineStyle: {color: look.line}},
    axisTick: {show: true},
    axisLabel: {color: look.faint, fontSize: 13, hideOverlap: true},
    splitLine: {lineStyle: {color: look.grid}},
  };
}

/** What makes an axis logarithmic, with round ends just beyond the values. @param {Theme} look @param {number[]} values */
function logScale(look, values) {
  const positive = values.filter(value => value > 0);
  const [least, most] = [Math.min(...positive), Math.max(...positive)];
  const steps = (/** @type {number} */ value) => [1, 2, 5, 10].map(step => step * 10 ** Math.floor(Math.log10(value)));
  return {
    type: 'log',
    min: Math.max(...steps(least).filter(step => step <= least)),
    max: Math.min(...steps(most).filter(step => step >= most)),
    axisLabel: {color: look.faint, fontSize: 13, hideOverlap: true, formatter: rounded},
  };
}

/** Whether the values are better read on a logarithmic axis. @param {number[]} values */
function spansWidely(values, ratio = 25) {
  return Math.min(...values) > 0 && Math.max(...values) >= ratio * Math.min(...values);
}

/** A checkbox for a chart's scale. @param {{log: boolean}} state @param {() => void} repaint */
function logSwitch(state, repaint) {
  const onchange = () => {
    state.log = !state.log;
    repaint();
  };
  return element('label', {}, element('input', {type: 'checkbox', checked: state.log, onchange}), ' Log scale');
}

/** The room that the longest of these labels needs, within a limit. @param {Theme} look @param {string[]} labels */
function labelWidth(look, labels) {
  const widths = labels.map(label => echarts.format.getTextRect(label, `13px ${look.font}`).width);
  return Math.min(250, Math.ceil(Math.max(0, ...widths)) + 2);
}

/**
 * The plot's frame, and legends on its right. `names` are series that a click hides. `keys` explain marks and hide
 * nothing; each is a series without data, and belongs among the chart's series.
 *
 * @param {Theme} look @param {(string | Option)[]} names @param {Option[]} keys @param {number} left
 */
function frame(look, names, keys = [], left = 78) {
  const keyNames = keys.map(key => key.name);
  const width = labelWidth(look, [...names, ...keyNames].map(name => name.name ?? name));
  const style = {
    orient: 'vertical', left: look.width - width - 34, itemWidth: 26, itemHeight: 11, itemGap: 7, align: 'left', inactiveColor: look.line,
    padding: 0, textStyle: {color: look.text, fontSize: 13, lineHeight: 15, width, overflow: 'break'},
  };
  return {
    grid: {left, right: width > 2 ? width + 62 : 28, top: 66, bottom: 54},
    legend: [
      {...style, top: 64, data: names},
      {...style, ...(names.length ? {bottom: 54} : {top: 64}), data: keyNames, selectedMode: false},
    ],
  };
}

addEventListener('resize', paintAll);
