// Builds the card that says what replication gains and costs, by pool and route. It polls benefit.json by itself, so that
// a scenario with many routes does not hold up the rest of the page.

const BENEFIT_POLL_MS = 2000;
const BENEFIT_TIMEOUT_MS = 15_000;
/** The percentiles that the sentence about a route may speak of. It takes the first on which the sides may differ. */
const JUDGED_PERCENTILES = [99, 99.9, 95];
/** With this share of the jobs unanswered, p99 no longer describes what the worst-served clients get. */
const NOTABLE_UNANSWERED_SHARE = 0.01;
/** Why nothing is compared, for each basis that compares nothing. @type {Record<string, string>} */
const NOTHING_COMPARED = {
  NO_JOBS: 'No job has ended in this time.',
  OFF: 'Replication is off, because policy.rollout is 0%.',
  NOT_REPEATABLE: 'Not replicated, because these requests may not run twice.',
  NO_EXTRA_COPIES: 'No extra copy was launched, so replication gained nothing and cost nothing.',
};

/** Words a share of the jobs, and never rounds one to nothing or to all. @param {number} share */
function jobShare(share) {
  return share > 0 && share < 0.001 ? '<0.1%' : share < 1 && share >= 0.995 ? '>99%' : percent(share);
}

/** @param {Json | null} latency */
function boundedDuration(latency) {
  return latency ? `${latency.is_lower_bound ? '≥ ' : ''}${duration(latency.ms)}` : '–';
}

/**
 * Whether the policy leaves a larger share of its jobs without an answer than the control group does. The gap must be over
 * 0.1% of the jobs, and over two standard errors, since two groups also differ by chance.
 * @param {Json} benefit
 */
function losesMoreJobs({basis, with: policy, without: control}) {
  const gap = policy.unanswered / policy.jobs - control.unanswered / control.jobs;
  const share = (policy.unanswered + control.unanswered) / (policy.jobs + control.jobs);
  const standardError = Math.sqrt(share * (1 - share) * (1 / policy.jobs + 1 / control.jobs));
  return basis === 'CONTROL_GROUP' && gap > Math.max(0.001, 2 * standardError);
}

/** @param {Json} comparison */
function comparisonName(comparison) {
  return comparison.percentile === 50 ? 'the median' : `p${comparison.percentile}`;
}

/**
 * Says what replication does to the tail, and then any bad news that this would hide. A gain is green only if there is none.
 * @param {Json} benefit @returns {{text: string, tone: string}}
 */
function benefitVerdict(benefit) {
  const {text, tone, judged} = tailVerdict(benefit);
  const raised = benefit.percentiles.filter((/** @type {Json} */ each) => each !== judged && each.verdict === 'SLOWER');
  const unanswered = benefit.with.unanswered / benefit.with.jobs;
  const warnings = [
    raised.length > 0 && `Replication ${tone === 'bad' ? 'also ' : ''}raises ${raised.map(comparisonName).join(' and ')}.`,
    losesMoreJobs(benefit)
      ? 'More of the jobs get no answer with replication than without.'
      : unanswered >= NOTABLE_UNANSWERED_SHARE && `${jobShare(unanswered)} of the jobs got no answer.`,
  ].filter(Boolean);
  return {text: [text, ...warnings].join(' '), tone: warnings.length > 0 && tone !== 'bad' ? 'warn' : tone};
}

/**
 * Says what replication does to the one percentile that it judges.
 * @param {Json} benefit @returns {{text: string, tone: string, judged?: Json}}
 */
function tailVerdict(benefit) {
  if (benefit.basis in NOTHING_COMPARED) {
    return {text: NOTHING_COMPARED[benefit.basis], tone: ''};
  }
  const candidates = JUDGED_PERCENTILES.map(wanted => benefit.percentiles.find((/** @type {Json} */ each) => each.percentile === wanted));
  const known = candidates.filter(each => each.with && each.without);
  const judged = known.find(each => each.verdict !== 'NO_CLEAR_DIFFERENCE') ?? known[0];
  if (!judged) {
    const fewest = Math.min(benefit.with.latencies, benefit.without.latencies);
    const who = benefit.basis === 'FIRST_COPIES' ? 'there are' : `the ${fewest === benefit.without.latencies ? 'control group' : 'policy'} has`;
    return {text: `Too few jobs to judge the tail. That takes ${rounded(candidates.at(-1).min_jobs)} latencies, and ${who} ${rounded(fewest)}.`, tone: ''};
  }
  const name = comparisonName(judged);
  const [from, to] = [judged.without, judged.with].map(latency => `${latency.is_lower_bound ? 'at least ' : ''}${duration(latency.ms)}`);
  switch (judged.verdict) {
    case 'FASTER':
      return {text: `Replication cuts ${name} from ${from} to ${to}.`, tone: 'good'};
    case 'SLOWER':
      return {text: `Replication raises ${name} from ${from} to ${to}.`, tone: 'bad', judged};
    case 'NO_CLEAR_DIFFERENCE':
      return {text: `Replication makes no clear difference to ${name}.`, tone: ''};
  }
  return judged.with.is_lower_bound || benefit.basis === 'CONTROL_GROUP' || !benefit.unfinished_first_copies
    ? {text: `The effect on ${name} is not known, because jobs timed out or were given up.`, tone: 'warn'}
    : {text: `${name} is ${to} with replication and ${from} without. It takes a control group to measure the gain.`, tone: ''};
}

/** Returns the sentences that say what a route's figures rest on, and what they leave out. @param {Json} benefit */
function benefitNotes(benefit) {
  const unfinished = benefit.unfinished_first_copies;
  const errors = [benefit.with, benefit.without].some(group => group.latencies < group.jobs);
  return [
    benefit.basis === 'CONTROL_GROUP' && 'Compared with the control group.',
    benefit.basis === 'FIRST_COPIES' && 'Estimated from the first copies’ own times.',
    unfinished > 0 && `In ${rounded(unfinished)} ${unfinished === 1 ? 'job' : 'jobs'} (${jobShare(unfinished / benefit.with.jobs)}) the first copy`
      + ' was cancelled, failed or still runs, so its time is only a lower bound.',
    errors && 'Jobs that failed or were rejected are in no percentile.',
  ].filter(Boolean).join(' ');
}

/** Builds the table of a route's figures. It has no row for replication where there was none. @param {Json} benefit */
function benefitTable(benefit) {
  const names = benefit.percentiles.map((/** @type {Json} */ each) => (each.percentile === 50 ? 'Median' : `p${each.percentile}`));
  const row = (/** @type {string} */ side, /** @type {string} */ name) => {
    const {jobs, unanswered} = benefit[side];
    return element('tr', {},
      element('th', {scope: 'row'}, name),
      benefit.percentiles.map((/** @type {Json} */ each) => element('td', {}, boundedDuration(each[side]))),
      element('td', {className: 'count'}, rounded(jobs)),
      element('td', {className: unanswered ? 'count bad' : 'count'}, unanswered === null || !jobs ? '–' : jobShare(unanswered / jobs)));
  };
  return element('table', {},
    element('thead', {}, element('tr', {}, ['Replication', ...names, 'Jobs', 'No answer'].map(name => element('th', {scope: 'col'}, name)))),
    element('tbody', {}, row('without', 'Without'), benefit.with.jobs > 0 && row('with', 'With')));
}

/** Builds the entry of a pool or a route. @param {string} name @param {Json} benefit @param {string} kind */
function benefitEntry(name, benefit, kind) {
  const {text, tone} = benefitVerdict(benefit);
  const extra = benefit.extra_copy_share;
  return element('div', {className: `benefit ${kind}`},
    element('div', {},
      element('h3', {}, name),
      extra > 0 && element('span', {}, element('b', {}, jobShare(extra)), ' extra requests',
        benefit.basis === 'CONTROL_GROUP' && ' within the rollout')),
    element('div', {}, element('p', {className: `verdict ${tone}`}, text), element('p', {className: 'faint'}, benefitNotes(benefit))),
    element('div', {className: 'scroll'}, benefit.without.jobs + benefit.with.jobs > 0 && benefitTable(benefit)));
}

/** Builds a pool's entry and those of its routes. A pool with one route needs only one. @param {Json} pool @param {boolean} isNamed */
function poolBenefitEntries(pool, isNamed) {
  const only = pool.routes.length === 1 && pool.routes[0];
  const name = [isNamed && `Pool ${pool.name}`, only && only.id !== '0' && only.name].filter(Boolean).join(' · ') || 'All jobs';
  const seconds = pool.covered_seconds;
  const period = `last ${seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`}`;
  const total = benefitEntry(name, pool.all, 'pool');
  total.querySelector('h3')?.append(' ', element('span', {className: 'faint'}, pool.rollout < 1 ? `${period}, rollout ${jobShare(pool.rollout)}` : period));
  return [total, ...(only ? [] : pool.routes.map((/** @type {Json} */ route) => benefitEntry(route.name, route.benefit, 'route')))];
}

/** Returns the paragraphs that explain the methods and the marks that are in use. @param {Json[]} pools */
function benefitLegend(pools) {
  const all = pools.flatMap(pool => [pool.all, ...pool.routes.map((/** @type {Json} */ route) => route.benefit)]);
  const uses = (/** @type {string} */ basis) => all.some(benefit => benefit.basis === basis);
  const latencies = all.flatMap(benefit => ['with', 'without'].filter(side => benefit[side].jobs)
    .flatMap(side => benefit.percentiles.map((/** @type {Json} */ each) => each[side])));
  const needs = pools[0].all.percentiles.map((/** @type {Json} */ each) => `${rounded(each.min_jobs)} for p${each.percentile}`);
  return [
    latencies.some(latency => latency?.is_lower_bound) && '≥ marks a lower bound, and the true figure may be far higher.',
    latencies.includes(null) && `A percentile is left out while it has too few jobs. It takes ${needs.join(', ')}.`,
    uses('FIRST_COPIES') && 'First copies cannot show harm from the extra load.'
      + ' For the true figure, set policy.rollout to 90%, which leaves 10% of the jobs unreplicated as a control group.',
    uses('CONTROL_GROUP') && 'The control group shares the workers with the replicated jobs, so a change in the workers’ load affects both.',
  ].filter(Boolean).map(text => element('p', {}, text));
}

/** Builds the card, which keeps itself up to date for as long as the page is open. */
function benefitCard() {
  const entries = element('div', {className: 'entries', tabIndex: 0, role: 'group', ariaLabel: 'Pools and routes'});
  const legend = element('div', {className: 'legend faint'});
  const age = element('span', {className: 'faint'});
  const card = element('section', {id: 'benefit', className: 'card', hidden: true},
    element('div', {className: 'heading'}, element('h2', {}, 'What replication buys'), age), entries, legend);
  const update = async () => {
    try {
      const reading = await (await fetch('benefit.json', {signal: AbortSignal.timeout(BENEFIT_TIMEOUT_MS)})).json();
      const selection = getSelection();
      // New text would end the selection of someone who is copying a figure.
      const isSelected = selection?.type === 'Range' && card.contains(selection.anchorNode);
      card.hidden = !reading;
      if (reading && !isSelected) {
        entries.replaceChildren(...reading.pools.flatMap((/** @type {Json} */ pool) => poolBenefitEntries(pool, reading.has_named_pools)));
        legend.replaceChildren(...benefitLegend(reading.pools));
      }
      age.textContent = isSelected ? 'paused while text is selected' : '';
    } catch {
      age.textContent = 'out of date, because the dispatcher does not answer';
    }
    setTimeout(update, BENEFIT_POLL_MS);
  };
  update();
  return card;
}
