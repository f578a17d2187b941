// Builds the card of a pool's workers, and says what state each is in and how much of its capacity is in use.

/** With more workers than this, each is drawn as a small cell unless the user asks for the details. */
const MAX_DETAILED_WORKERS = 18;
/** A backend without health checks is unchecked once nothing has come from it for so many seconds. */
const UNCHECKED_AFTER_S = 5;
/** The CSS class that colours a worker in each state but ready, worst first. @type {Record<string, string>} */
const STATE_TONES = {down: 'bad', silent: 'bad', taken_out: 'warn', connecting: 'warn', draining: 'warn'};

/** Whether the worker gets copies, whether or not it has been checked. @param {Json} worker */
const isReady = worker => worker.state === 'ready';
/** @param {Json} worker */
const isUnchecked = worker => isReady(worker) && worker.unchecked_s >= UNCHECKED_AFTER_S;
/** @param {Json} pool */
const lacksWorkers = pool => pool.workers.filter(isReady).length < pool.need;
/** Whether the worker may run more than its capacity, since auto has found no limit yet. @param {Json} worker */
const mayRunMore = worker => worker.capacity_basis === 'lower_bound';
/** @param {string} state */
const stateWords = state => state.replace('_', ' ');

/** Returns the mean number of copies on the ready workers, and the capacity of those workers. Every card uses these. @param {Json} pool */
function usage(pool) {
  const ready = /** @type {Json[]} */ (pool.workers).filter(isReady);
  return {busy: sum(ready.map(worker => worker.busy)), capacity: sum(ready.map(worker => worker.capacity)), isLowerBound: ready.some(mayRunMore)};
}

/** Builds one worker's cell, with its load as a bar. @param {Json} worker @param {boolean} dense Whether the cell is small. */
function workerCell(worker, dense) {
  const load = worker.busy / worker.capacity;
  const state = isUnchecked(worker) ? 'unchecked' : stateWords(worker.state);
  const remark = isUnchecked(worker) ? `last heard ${rounded(worker.unchecked_s)} s ago` : worker.reason;
  const number = String(worker.number);
  const rows = dense
    ? [[element('span', {className: 'faint'}, number), isUnchecked(worker) && '?', worker.queued > 0 && element('b', {}, `+${worker.queued > 99 ? '…' : worker.queued}`)]]
    : [
      [element('b', {}, number), element('span', {className: 'address faint'}, worker.address), element('span', {}, state)],
      [
        element('span', {className: 'faint'}, `${worker.running} running, ${worker.queued} queued`),
        isReady(worker) && element('b', {}, `${percent(load)} of ${mayRunMore(worker) ? '≥' : ''}${rounded(worker.capacity)}`),
      ],
    ];
  const cell = element('div', {className: `worker ${STATE_TONES[worker.state] ?? ''} ${isUnchecked(worker) ? 'unchecked' : ''}`},
    rows.map(row => element('div', {}, row)), !dense && remark && element('p', {className: 'faint'}, remark));
  // A worker that does anything at all shows a stub, even if its capacity is vast.
  cell.style.setProperty('--load', load > 0 ? `max(3px, ${100 * load}%)` : '0px');
  cell.classList.toggle('overfull', load > 1 && !mayRunMore(worker));
  return keyed(number, cell);
}

/** Says what the workers' capacity rests on. @param {Json[]} ready */
function capacityWords(ready) {
  const bases = new Set(ready.map(worker => worker.capacity_basis));
  const slots = counted(sum(ready.map(worker => worker.slots)), 'slot');
  if (bases.has('learned')) {
    return `Capacity is what auto has learned: at some time it saw slower answers with more copies at once. There are ${slots}.`;
  }
  return bases.has('lower_bound')
    ? `Capacity is what auto has learned so far. It has found no limit yet, so there may be more, up to the ${slots}.`
    : ready.length > 0 && 'Capacity is the number of slots.';
}

/** Builds the content of the workers' card. @param {Json} pool @param {boolean} dense Whether the cells are small. */
function workersCard(pool, dense) {
  const workers = /** @type {Json[]} */ (pool.workers);
  const {busy, capacity, isLowerBound} = usage(pool);
  const summary = [
    capacity > 0 && `${percent(busy / capacity)} of a capacity of ${isLowerBound ? '≥' : ''}${rounded(capacity)} in use`,
    `jobs waiting for a slot: ${rounded(pool.waiting_jobs)}`,
  ];
  const notes = [
    capacityWords(workers.filter(isReady)),
    dense && 'A bar is a worker\'s load, and +n its queue.',
    workers.some(isUnchecked) && 'An unchecked backend may be dead: nothing has come from it lately, and only http.health checks idle ones.',
  ];
  return [
    element('div', {className: 'heading'}, element('h2', {}, 'Workers'), element('span', {className: 'faint'}, summary.filter(Boolean).join(' · '))),
    element('div', {className: `worker-grid ${dense ? 'dense' : ''}`}, workers.map(worker => workerCell(worker, dense))),
    element('p', {className: 'faint'}, notes.filter(Boolean).join(' ')),
  ];
}
