// Builds the tables of figures, and the cards with what a reader must know before trusting them.

/** @typedef {Record<string, string | undefined>} TableRow */

/**
 * Creates a table, leaving out the columns that no row fills. A row whose first cell is filled begins a group.
 *
 * @param {string} title @param {string[]} columns @param {string[]} textColumns @param {TableRow[]} rows @param {string} [caption]
 */
function tableCard(title, columns, textColumns, rows, caption) {
  const filled = columns.filter(column => rows.some(row => row[column]));
  const cells = (/** @type {string} */ tag, /** @type {(column: string) => string | undefined} */ text) =>
    filled.map(column => element(tag, {className: textColumns.includes(column) ? 'text' : ''}, text(column)));
  const classOf = (/** @type {TableRow} */ row) => [row[columns[0]] && 'first', row.note?.includes('recommended') && 'chosen'].filter(Boolean).join(' ');
  return rows.length > 0 && element('section', {className: 'card'}, element('h2', {}, title),
    element('div', {className: 'scroll tall', tabIndex: 0, role: 'region', ariaLabel: title}, element('table', {},
      element('tr', {}, cells('th', column => column)),
      rows.map(row => element('tr', {className: classOf(row)}, cells('td', column => row[column]))))),
    caption && element('p', {className: 'faint'}, caption));
}

/**
 * Shows a table as the terminal has it. Its note moves from the end to the front, where a phone has it in view.
 *
 * @param {string} title @param {string[][]} cells The rows, with the titles first. @param {string} caption
 */
function cellsCard(title, [titles, ...rows], caption) {
  const columns = titles.map(column => column || 'note');
  const textColumns = ['point', 'result', 'policy', 'note'];
  return tableCard(title, distinct([...textColumns.filter(column => columns.includes(column)), ...columns]), textColumns,
    rows.map(row => Object.fromEntries(row.map((cell, at) => [columns[at], cell]))), caption);
}

/** @param {number | undefined} value @param {number} [ci95] */
const estimate = (value, ci95) => value === undefined ? undefined : rounded(value) + (ci95 ? ` ± ${rounded(ci95)}` : '');

const RUN_COLUMNS = ['jobs', 'unanswered', 'jobs/s', 'mean ms', 'p50 ms', 'p90 ms', 'p99 ms', 'p99.9 ms', 'max ms', 'cost ms', 'capacity/s'];

/** @param {Json} figures @returns {TableRow} */
function runCells(figures) {
  const {jobs = {}, latency_ms: latency = {}} = figures;
  const unanswered = jobs.offered - jobs.completed;
  return {
    jobs: estimate(jobs.offered),
    unanswered: unanswered ? `${rounded(unanswered)} (${lossText(figures).replace(' unanswered', '')})` : undefined,
    'jobs/s': estimate(figures.throughput_per_s, figures.throughput_per_s_ci95),
    'mean ms': estimate(latency.mean, latency.mean_ci95),
    'p50 ms': estimate(latency.p50),
    'p90 ms': estimate(latency.p90),
    'p99 ms': estimate(latency.p99, latency.p99_ci95),
    'p99.9 ms': estimate(latency.p999),
    'max ms': estimate(latency.max),
    'cost ms': estimate(figures.cost_ms?.mean),
    'capacity/s': estimate(figures.capacity_per_s),
    note: figures.stable === false ? 'unstable' : figures.valid === false ? 'invalid' : undefined,
  };
}

/**
 * Formats what theory knows of a figure: its exact value, or else its approximation and bounds.
 *
 * @param {Json} known Any of exact, approx, lower, upper and infinite.
 */
function theoryText({exact, approx, lower, upper, infinite} = {}) {
  if (infinite) {
    return 'infinite';
  }
  const signed = (/** @type {string} */ sign, /** @type {number | undefined} */ value) => value === undefined ? '' : `${sign} ${rounded(value)}`;
  const bounds = lower !== undefined && upper !== undefined ? `${rounded(lower)} to ${rounded(upper)}` : signed('≥', lower) + signed('≤', upper);
  return signed('=', exact) || [signed('≈', approx), bounds].filter(Boolean).join(', ');
}

/** @param {Json} theory @returns {TableRow} */
function theoryCells(theory) {
  return {
    'mean ms': theoryText(theory.latency_ms),
    'cost ms': theoryText(theory.cost_ms),
    'capacity/s': theoryText(theory.capacity_per_s),
    note: theory.stable === false ? 'unstable' : undefined,
  };
}

/**
 * Formats the change from `before` in the mean latency, or in the throughput if there is no latency.
 *
 * @param {Json | undefined} figures @param {Json | undefined} before
 */
function gapText(figures, before) {
  const [to, from] = [figures, before].map(each => each?.latency_ms?.mean ?? each?.throughput_per_s);
  return to && from ? (to / from - 1).toLocaleString('en-US', {style: 'percent', signDisplay: 'always', minimumFractionDigits: 1}) : undefined;
}

/** Creates the table with a row for each point, part and source of figures. @param {View} view */
function resultsTable(view) {
  const rows = view.points.flatMap(point => {
    const sources = {theory: point.theory, ideal: point.ideal, [point.measured ? 'twin' : 'simulated']: point.simulated, measured: point.measured};
    /** @type {TableRow[]} */
    const own = ['', ...partsOf(observed(point)).keys()].flatMap(part => Object.entries(sources).flatMap(([source, whole]) => {
      const figures = part ? partsOf(whole).get(part) : whole;
      const cells = figures ? (source === 'theory' ? theoryCells : runCells)(figures) : {};
      const before = source === 'twin' ? point.ideal : source === 'measured' ? point.simulated : undefined;
      const gap = gapText(figures, part ? partsOf(before).get(part) : before);
      return Object.values(cells).some(Boolean) ? [{from: [part, source].filter(Boolean).join(', '), ...cells, gap}] : [];
    }));
    const noted = own.find(row => row.from === 'twin');
    if (noted && point.overhead) {
      const {client_delay_ms: client, worker_delay_ms: worker, timer_lateness_ms: timers} = point.overhead;
      noted.note ??= `network ${rounded(client)} + ${rounded(worker)} ms, timers ${rounded(timers)} ms late`;
    }
    return own.map((row, at) => at ? row : {...row, point: view.nameOf(point)});
  });
  return tableCard('Figures', ['point', 'from', ...RUN_COLUMNS, 'gap', 'note'], ['point', 'from', 'note'], rows);
}

/** Creates the table with a row for each step of a point's rate, and one more for its twin. @param {View} view */
function stepsTable(view) {
  const rows = view.points.flatMap(point => {
    const sources = Object.entries(point.measured && point.simulated ? {twin: point.simulated, measured: point.measured} : {'': observed(point)});
    /** @type {TableRow[]} */
    const own = (observed(point).steps ?? []).flatMap((/** @type {Json} */ step, /** @type {number} */ index) => sources.map(([from, whole], at) => {
      const figures = whole.steps?.[index] ?? {};
      const {completed, failed, rejected, timed_out: timedOut, unsent} = figures.jobs ?? {};
      const losses = Object.entries({failed, rejected, 'timed out': timedOut, unsent}).map(([name, count]) => [name, estimate(count || undefined)]);
      const when = at ? {} : {'from s': String(step.from_s), 'for s': String(step.for_s), 'rate/s': rounded(step.rate_per_s)};
      return {...when, from, ...runCells(figures), answered: estimate(completed), ...Object.fromEntries(losses)};
    }));
    return own.map((row, at) => at ? row : {...row, point: view.nameOf(point)});
  });
  const columns = ['point', 'from s', 'for s', 'rate/s', 'from', 'jobs', 'answered', 'failed', 'rejected', 'timed out', 'unsent', 'jobs/s', 'mean ms', 'p50 ms', 'p99 ms', 'max ms'];
  return tableCard('Steps of the rate', columns, ['point', 'from'], rows);
}

/**
 * Creates a card with a list, of which all but the first lines are folded away.
 *
 * @param {string} title @param {string} tone @param {string[]} lines @param {number} shown
 */
function listCard(title, tone, lines, shown = tone ? 4 : 12) {
  const list = (/** @type {string[]} */ some) => element('ul', {}, some.map(line => element('li', {}, line)));
  return lines.length > 0 && element('section', {className: `card ${tone}`}, element('h2', {}, title), list(lines.slice(0, shown)),
    lines.length > shown && element('details', {}, element('summary', {}, `${lines.length - shown} more`), list(lines.slice(shown))));
}

/** Lists theory's sources and notes. A note that holds at only some points names them. @param {View} view */
function theoryCard({points, groups, nameOf}) {
  const sources = distinct(points.flatMap(point => point.theory?.sources ?? []));
  const notes = distinct(points.flatMap(point => point.theory?.notes ?? [])).map(note => {
    const holds = (/** @type {Point} */ point) => point.theory?.notes?.includes(note);
    const names = groups.flatMap(group => group.points.every(holds) ? [group.label] : group.points.filter(holds).map(nameOf));
    return points.every(holds) ? note : `${note} (${names.slice(0, 3).join('; ')}${names.length > 3 ? ` and ${names.length - 3} more` : ''})`;
  });
  return listCard('Theory', '', [...sources.length ? [`From ${sources.join('; ')}.`] : [], ...notes]);
}

/**
 * Reports the checks and warnings of all the points, including those that are not drawn.
 *
 * @param {Point[]} points @param {(point: Point) => string} nameOf
 */
function checkAndWarningCards(points, nameOf) {
  const lines = (/** @type {(point: Point) => string[]} */ of) =>
    points.flatMap(point => of(point).map(line => points.length > 1 ? `${nameOf(point)}: ${line}` : line));
  const checked = points.filter(point => point.check);
  const failed = checked.filter(point => !point.check.passed);
  return [
    listCard(`The check failed at ${failed.length} of ${counted(checked.length, 'point')}`, 'bad', lines(point => point.check?.failures ?? [])),
    checked.length > 0 && !failed.length && element('section', {className: 'card good'}, `The check passed at ${counted(checked.length, 'point')}.`),
    listCard('Warnings', 'warn', lines(point => [...observed(point).warnings ?? [], ...point.warnings ?? []])),
  ];
}

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** @param {string} title @param {string} text */
const sourceCard = (title, text) => element('details', {className: 'card'}, element('summary', {}, title), element('pre', {}, text));
