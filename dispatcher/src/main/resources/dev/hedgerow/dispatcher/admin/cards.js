// Builds the cards that show the dispatcher's current state: the headline figures, the workers, and what auto does.

/** With more workers than this, each is drawn as a small cell without its address. */
const MAX_DETAILED_WORKERS = 18;
/** How many workers of one state are named below the small cells. */
const MAX_NAMED_WORKERS = 8;
/** The CSS class that colours a worker in each state but ready. @type {Record<string, string>} */
const STATE_TONES = {down: 'bad', taken_out: 'warn', draining: 'warn'};

/** @param {number[]} values */
const sum = values => values.reduce((a, b) => a + b, 0);
/** @param {Json} worker */
const isReady = worker => worker.state === 'ready';
/** @param {string} state */
const stateWords = state => state.replace('_', ' ');

/** @typedef {{name: string, text: string, tone: string}} Headline */

/**
 * Words one headline figure, as a dash if there is no value.
 * @param {string} name @param {number | null | undefined} value @param {(value: number) => string} format @returns {Headline}
 */
function headline(name, value, format, tone = '') {
  return {name, text: value === null || value === undefined ? '–' : format(value), tone};
}

/** Returns a pool's headline figures. @param {Json[]} workers @param {Json | undefined} figures */
function headlines(workers, figures) {
  const rates = figures?.jobs_per_s;
  const errors = rates && rates.failed + rates.rejected + rates.timed_out;
  const perSecond = (/** @type {number} */ rate) => `${Math.round(rate).toLocaleString('en-US')} /s`;
  const ready = workers.filter(isReady).length;
  return [
    headline('Median latency', figures?.latency_ms.p50, duration),
    headline('p99 latency', figures?.latency_ms.p99, duration),
    headline('Completed', rates?.completed, perSecond),
    headline('Errors', errors, perSecond, errors ? 'bad' : ''),
    headline('Copies per job', figures?.copies_per_job, value => value.toFixed(2)),
    headline('Won by an extra copy', figures?.won_by_extra_share, percent),
    headline('Spent on losers', figures?.loser_cost_share, percent),
    headline('Workers ready', ready, () => `${ready} of ${workers.length}`, !ready ? 'bad' : ready < workers.length ? 'warn' : ''),
  ];
}

/** Builds the tile of a headline figure. What follows a space or % is set in small type, as the unit. @param {Headline} headline */
function tile({name, text, tone}) {
  const [, figure, unit] = text.match(/^([^ %]*)(.*)$/) ?? [];
  return element('div', {className: `card tile ${tone}`}, element('span', {className: 'faint'}, name), element('b', {}, figure, unit && element('small', {}, unit)));
}

/** Builds one worker's cell, with its load as a bar. @param {Json} worker @param {boolean} dense Whether the cell is small. */
function workerCell(worker, dense) {
  const holds = `${worker.running} running, ${worker.queued} queued`;
  const title = `Worker ${worker.number} at ${worker.address}: ${stateWords(worker.state)}, load ${percent(worker.load)}, ${holds}, slots ${worker.slots}`;
  const number = String(worker.number);
  const rows = dense
    ? [[element('span', {className: 'faint'}, number), worker.queued > 0 && element('b', {}, `+${worker.queued > 99 ? '…' : worker.queued}`)]]
    : [
      [element('b', {}, number), element('span', {className: 'address faint'}, worker.address), element('span', {}, stateWords(worker.state))],
      [element('span', {className: 'faint'}, holds), element('b', {}, `${Math.round(100 * worker.load)}%`)],
    ];
  const cell = element('div', {className: `worker ${STATE_TONES[worker.state] ?? ''}`, title}, rows.map(row => element('div', {}, row)));
  cell.style.setProperty('--load', `${100 * worker.load}%`);
  return cell;
}

/** Names the workers that are not ready, by state, because small cells have no room for an address. @param {Json[]} workers */
function unreadyWorkerLists(workers) {
  return Object.entries(STATE_TONES).map(([state, tone]) => {
    const names = workers.filter(worker => worker.state === state).map(worker => `${worker.number} (${worker.address})`);
    const more = names.length > MAX_NAMED_WORKERS ? ` and ${names.length - MAX_NAMED_WORKERS} more` : '';
    return names.length > 0 && element('p', {className: `trouble ${tone}`},
      element('b', {}, `${names.length} ${stateWords(state)}: `), names.slice(0, MAX_NAMED_WORKERS).join(', ') + more);
  });
}

/** Builds the content of the workers' card. @param {Json} pool */
function workersCard({workers, waiting_jobs}) {
  const dense = workers.length > MAX_DETAILED_WORKERS;
  const ready = workers.filter(isReady);
  const slots = sum(ready.map((/** @type {Json} */ worker) => worker.slots));
  const busy = sum(ready.map((/** @type {Json} */ worker) => worker.slots * worker.load));
  const summary = [
    slots > 0 && `${percent(busy / slots)} of ${rounded(slots)} ${slots === 1 ? 'slot' : 'slots'} busy`,
    `jobs waiting for a slot: ${rounded(waiting_jobs)}`,
    dense && 'a bar is a worker\'s load, +n its queue',
  ];
  return [
    element('div', {className: 'heading'}, element('h2', {}, 'Workers'), element('span', {className: 'faint'}, summary.filter(Boolean).join(' · '))),
    element('div', {className: `worker-grid ${dense ? 'dense' : ''}`}, workers.map((/** @type {Json} */ worker) => workerCell(worker, dense))),
    element('div', {}, dense && unreadyWorkerLists(workers)),
  ];
}

/** Builds the content of the card that says what auto has decided for each route, and why. @param {Json[]} routes */
function autoCard(routes) {
  const when = (/** @type {number | null} */ ms) => element('b', {}, ms === null ? 'never' : ms === 0 ? 'at once' : `after ${duration(ms)}`);
  const summary = `jobs need ${percent(routes[0].load)} of the slots · slow workers: ${routes[0].slow_workers}`;
  return [
    element('div', {className: 'heading'}, element('h2', {}, 'What auto is doing'), element('span', {className: 'faint'}, summary)),
    ...routes.map(route => element('p', {},
      (routes.length > 1 || route.route) && element('b', {}, `${route.route || 'Other jobs'}: `),
      route.spare_after_ms === null && route.earned_after_ms === null
        ? element('b', {}, 'No extra copies')
        : ['Copies onto an idle slot ', when(route.spare_after_ms), ', and ahead of waiting jobs ', when(route.earned_after_ms)],
      element('br', {}),
      element('span', {className: 'faint'}, `Because ${route.reason}.`))),
  ];
}
