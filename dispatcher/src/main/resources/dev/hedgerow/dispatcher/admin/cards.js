// Builds the cards that show a pool's current state: the headline figures, and what auto does.

/** From this share of requests on, errors are trouble, and waits that were cut short make a percentile a lower bound. */
const TELLING_SHARE = 0.01;

/** @param {number[]} values */
const sum = values => values.reduce((a, b) => a + b, 0);
/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${rounded(count)} ${noun}${count === 1 ? '' : 's'}`;
/** Counts requests however they ended. @param {Record<string, number>} counts */
const allRequests = counts => sum(Object.values(counts));
/** @param {Record<string, number>} counts */
const errorCount = counts => allRequests(counts) - counts.answered;
/** @param {Record<string, number>} counts */
const hasManyErrors = counts => errorCount(counts) > 0 && errorCount(counts) >= TELLING_SHARE * allRequests(counts);

/** @typedef {{name: string, text: string, tone: string, note: string}} Headline */

/**
 * Words one headline figure, as a dash if there is no value.
 * @param {string} name @param {number | null | undefined} value @param {(value: number) => string} format @returns {Headline}
 */
function headline(name, value, format, tone = '', note = '') {
  return {name, text: value === null || value === undefined ? '–' : format(value), tone, note};
}

/** Words a count of the last seconds as a rate. @param {string} name @param {number} count @param {number} seconds */
function rateHeadline(name, count, seconds, tone = '', note = '') {
  return headline(name, seconds > 0 ? count / seconds : null, rate => `${rate < 10 ? Number(rate.toPrecision(2)) : rounded(Math.round(rate))} /s`, tone, note);
}

/** Words the rate of requests that got no good answer. @param {Json} requests */
function errorsHeadline({total, recent, recent_s}) {
  return rateHeadline('Errors', errorCount(recent), recent_s, hasManyErrors(recent) ? 'bad' : errorCount(recent) ? 'warn' : '',
    errorCount(total) ? `${rounded(errorCount(total))} since the start` : '');
}

/** Returns a pool's headline figures. @param {Json} pool @param {Json | undefined} figures */
function headlines(pool, figures) {
  const {recent, recent_s} = pool.requests;
  const cutShort = (recent.given_up ?? 0) + (recent.timed_out ?? 0);
  const isLowerBound = cutShort > 0 && cutShort >= TELLING_SHARE * allRequests(recent);
  const latency = (/** @type {string} */ name, /** @type {number | undefined} */ ms) => isLowerBound
    ? headline(name, ms, value => `≥${duration(value)}`, 'warn', `${percent(cutShort / allRequests(recent))} cut short`)
    : headline(name, ms, duration);
  return [
    latency('Median latency', figures?.latency_ms.p50),
    latency('p99 latency', figures?.latency_ms.p99),
    rateHeadline('Completed', recent.answered, recent_s),
    errorsHeadline(pool.requests),
    headline('Copies per job', figures?.copies_per_job, value => value.toFixed(2)),
    headline('Won by an extra copy', figures?.won_by_extra_share, percent),
    headline('Spent on losers', figures?.loser_cost_share, percent),
    workersHeadline(pool),
  ];
}

/** Counts the workers that are known to be ready, and leaves out those that are only taken to be. @param {Json} pool */
function workersHeadline(pool) {
  const ready = pool.workers.filter(isReady).length;
  const unchecked = pool.workers.filter(isUnchecked).length;
  const tone = lacksWorkers(pool) ? 'bad' : ready < pool.workers.length ? 'warn' : '';
  const figure = unchecked && unchecked === ready ? '?' : ready - unchecked;
  return headline('Workers ready', ready, () => `${figure} of ${pool.workers.length}`, tone, unchecked ? `${unchecked} unchecked` : '');
}

/** Builds the tile of a headline figure. What follows a space or % is set in small type, as the unit. @param {Headline} headline */
function tile({name, text, tone, note}) {
  const [, figure, unit] = text.match(/^([^ %]*)(.*)$/) ?? [];
  return element('div', {className: `card tile ${tone}`},
    element('span', {className: 'faint'}, name),
    element('b', {}, figure, unit && element('small', {}, unit)),
    element('span', {className: 'faint'}, note));
}

/** Says how much of the workers' capacity the jobs need, by the figures that the workers' card shows. @param {Json} pool @param {Json | undefined} figures */
function demandWords(pool, figures) {
  const {busy, capacity, isLowerBound} = usage(pool);
  const loserShare = figures?.loser_cost_share ?? 0;
  return capacity > 0 && `jobs need ${isLowerBound ? 'at most ' : ''}${percent(busy * (1 - loserShare) / capacity)} of the capacity, and losers take ${percent(busy * loserShare / capacity)}`;
}

/** Builds the content of the card that says what auto has decided for each route, and why. @param {Json} pool @param {Json | undefined} figures */
function autoCard(pool, figures) {
  const routes = /** @type {Json[]} */ (pool.auto);
  const when = (/** @type {number} */ ms) => element('b', {}, ms === 0 ? 'at once' : `after ${duration(ms)}`);
  const summary = [demandWords(pool, figures), routes[0].slow_workers > 0 && counted(routes[0].slow_workers, 'slow worker')];
  const isIdle = (figures?.copies_per_job ?? null) === null;
  const scope = isIdle ? `No job has had a copy in the last ${feed.windowS} s. What auto has learned dates from before that.`
    : pool.rollout > 0 && pool.rollout < 1 && `This holds for the ${percent(pool.rollout)} of jobs in the rollout. The others get no extra copy.`;
  return [
    element('div', {className: 'heading'}, element('h2', {}, 'What auto is doing'), element('span', {className: 'faint'}, summary.filter(Boolean).join(' · '))),
    element('div', {className: 'faint'}, scope),
    ...routes.map(route => element('p', {},
      (routes.length > 1 || route.route) && element('b', {}, `${route.route || 'Other jobs'}: `),
      route.spare_after_ms === null && route.earned_after_ms === null
        ? element('b', {}, 'No extra copies')
        : ['An extra copy takes an idle slot ', when(route.spare_after_ms),
          ...(route.earned_after_ms === null ? [', and never goes ahead of waiting jobs'] : [', and goes ahead of waiting jobs ', when(route.earned_after_ms)])],
      element('br', {}),
      element('span', {className: 'faint'}, `Because ${route.reason}.`))),
  ];
}
