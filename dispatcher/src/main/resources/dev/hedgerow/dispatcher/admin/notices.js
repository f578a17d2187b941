// Finds all that is wrong in any pool, for the top of the page. The first notice also gives the status in the header.

/** @typedef {{status: string, tone: string, title?: string, lines?: Child[][], pool?: string}} Notice */

/** For how long the page goes on saying that the dispatcher has stood still. */
const STALL_NOTICE_MS = 60_000;
/** What each reason for an error means. @type {Record<string, string>} */
const ERROR_WORDS = {
  given_up: 'the client left or cancelled before it had its answer',
  timed_out: 'a timeout or a deadline passed',
  failed: 'the workers answered with an error, or were lost',
  broken_off: 'the backend broke off its response',
  rejected: 'the dispatcher had no room or no worker',
  unauthorized: 'the client did not show the right token, as in a 401',
  invalid: 'the request was malformed or too large, or no route gave it a pool',
};

/** @param {string} status @param {string} tone @param {string} title @param {Child[]} sentences @returns {Notice} */
const notice = (status, tone, title, ...sentences) => ({status, tone, title, lines: [[sentences.filter(Boolean).join(' ')]]});

/** Returns the notices, worst first. There is always one, though it may have no title. @returns {Notice[]} */
function allNotices() {
  const present = feed.present;
  if (feed.state !== 'live' || !present) {
    return [feedNotice()];
  }
  const ofPools = (/** @type {(pool: Json) => Notice | false} */ find) => allPools().map(pool => {
    const found = find(pool);
    return found && {...found, pool: present.pools && pool.name};
  });
  const found = /** @type {Notice[]} */ ([
    present.is_draining && notice('Draining', 'bad', 'The dispatcher is shutting down', 'It takes no new connections, and only finishes the requests that it has.'),
    ...ofPools(pool => !present.is_draining && shortageNotice(pool, present.takes_http_requests)),
    ...ofPools(pool => errorsNotice(pool.requests.recent, pool.requests.recent_s, pool.pressure.last_rejection)),
    errorsNotice(recentWithoutPool(), present.without_pool.recent_s, '', 'ended without a pool'),
    ...ofPools(workersNotice),
    stallNotice(),
    ...ofPools(pressureNotice),
    ...present.problems.map((/** @type {Json} */ problem) => notice('Needs attention', 'warn', problem.title, problem.text)),
  ].filter(Boolean));
  const hasHadRequests = allRequests(present.without_pool.total) || allPools().some(pool => allRequests(pool.requests.total) || pool.pressure.open_jobs);
  if (found.length) {
    return found;
  }
  return present.point || hasHadRequests ? [{status: 'Live', tone: 'good'}]
    : [notice('Live', 'good', 'No jobs yet', 'Figures appear within a second of the first request. To try it, point hedgerow loadgen at this dispatcher.')];
}

/** Says why the page has no current figures. @returns {Notice} */
function feedNotice() {
  const present = feed.present;
  const since = present ? `What is shown is from ${clock(present.at_ms)}.` : '';
  switch (feed.state) {
    case 'lost':
      return present?.point ? notice('Run ended', '', 'The run has ended, or cannot be reached', since)
        : notice('No answer', 'bad', 'The dispatcher does not answer',
          present?.is_draining ? 'It was shutting down.' : 'It may be frozen, stopped or out of reach.', since, 'The page carries on by itself when it is back.');
    case 'stalled':
      return notice('Stalled', 'bad', 'The dispatcher gives no new figures', 'Its event loop is held up, or it is stopping.', since);
    case 'between':
      return present ? {status: 'Between points', tone: ''} : notice('Warming up', '', 'The run is warming up', 'Figures appear with its first point.');
    default:
      return {status: 'Connecting', tone: ''};
  }
}

/** Says that a pool has too few workers to serve, and what becomes of its requests. @param {Json} pool @param {boolean} takesHttp */
function shortageNotice(pool, takesHttp) {
  const workers = /** @type {Json[]} */ (pool.workers);
  const ready = workers.filter(isReady).length;
  // The last backend is not given up for its silence, since that may be mere overload.
  const usesSilent = workers.some(worker => worker.state === 'silent' && worker.takes_copies);
  const title = ready ? `Each job needs ${pool.need} workers, and only ${ready} ${ready === 1 ? 'is' : 'are'} ready` : 'No worker is ready';
  return lacksWorkers(pool) && notice('Cannot serve', 'bad', title,
    takesHttp && (usesSilent ? 'Requests still go to a silent backend, and time out unless it answers.' : 'HTTP requests get 503 after a second, and gRPC calls UNAVAILABLE.'),
    pool.takes_tcp_jobs && 'Jobs that come over TCP wait for enough workers, until their timeout.');
}

/** Lists the reasons of the recent errors, if those are many. @param {Record<string, number>} recent @param {number} seconds @param {string} lastRejection @returns {Notice | false} */
function errorsNotice(recent, seconds, lastRejection, fate = 'got no good answer') {
  const share = errorCount(recent) / allRequests(recent);
  const reasons = Object.keys(ERROR_WORDS).filter(reason => recent[reason]).sort((a, b) => recent[b] - recent[a]);
  return hasManyErrors(recent) && {
    status: 'Errors', tone: 'bad',
    title: `${percent(share)} of requests ${fate} in the last ${Math.round(seconds)} s`,
    lines: reasons.map(reason => [
      element('b', {}, `${rounded(recent[reason])} ${stateWords(reason)}: `),
      `${ERROR_WORDS[reason]}.`,
      reason === 'rejected' && lastRejection && ` The last job was told: ${lastRejection}.`,
    ]),
  };
}

/** Says that the dispatcher has lately stood still, if it has. */
function stallNotice() {
  const sample = feed.samples.findLast(followsStall);
  return sample !== undefined && nowMs() - sample.at_ms < STALL_NOTICE_MS
    && notice('Was frozen', 'warn', `The dispatcher stood still for about ${Math.round(sample.interval_ms / 1000)} s, until ${clock(sample.at_ms)}`,
      'The charts have a gap there. Requests that came meanwhile waited unseen, so their latencies leave that time out.');
}

/** Names every worker that is not ready, grouped by its state and the reason for that. @param {Json} pool @returns {Notice | false} */
function workersNotice(pool) {
  const workers = /** @type {Json[]} */ (pool.workers);
  const unready = workers.filter(worker => !isReady(worker));
  const lines = Object.keys(STATE_TONES).flatMap(state => {
    const inState = unready.filter(worker => worker.state === state);
    return [...new Set(inState.map(worker => worker.reason))].map(reason => {
      const group = inState.filter(worker => worker.reason === reason);
      const names = group.map(worker => keyed(String(worker.number), element('span', {}, `${worker.number} (`, element('code', {}, worker.address), ') ')));
      return [element('b', {}, `${group.length} ${stateWords(state)}: `), `${reason}. `, element('span', {className: 'names'}, names)];
    });
  });
  const title = `${unready.length} of ${counted(workers.length, 'worker')} ${unready.length === 1 ? 'is' : 'are'} not ready`;
  return unready.length > 0 && {status: 'Degraded', tone: 'warn', title, lines};
}

/** Says that a pool is overloaded, or that its jobs stay open and none ends. Neither shows as an error at first. @param {Json} pool */
function pressureNotice({pressure, stuck_s, waiting_jobs}) {
  if (pressure.is_limiting) {
    return notice('Overloaded', 'warn', 'The workers seem overloaded', `The policy limits how many copies they hold. Jobs waiting in the dispatcher: ${rounded(waiting_jobs)}.`);
  }
  return stuck_s >= feed.windowS / 2
    && notice('No answers', 'warn', `No job has ended for ${rounded(stuck_s)} s`,
      `Open jobs: ${rounded(pressure.open_jobs)}. A job shows in the latency only once it ends or its client gives up.`);
}

/** Builds a notice's card. One about a pool links to that pool. @param {Notice} notice */
function noticeCard({status, tone, title, lines = [], pool}) {
  return keyed(`${status} ${pool ?? ''}`, element('div', {className: `card ${tone}`},
    element('h2', {}, pool && [element('a', {href: `#${pool}`}, `Pool ${pool}`), ': '], title),
    lines.map(line => element('p', {}, line))));
}
