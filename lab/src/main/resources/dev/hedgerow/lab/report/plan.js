// Lays out the result of `plan`, so that a reader who has seen nothing else can understand it and act on it.

const LIMIT_FLAGS = new Map(Object.entries({cost: '--max-cost', copies: '--max-copies'}));
/** A command on the page names up to this many workers. More are shortened with dots. */
const MAX_WORKER_FLAGS = 8;
const DECISIONS = new Map(Object.entries({
  replicate: {title: 'Replication can help', tone: ''},
  do_not_replicate: {title: 'Do not replicate', tone: ''},
  more_workers: {title: 'More workers are needed', tone: 'bad'},
  give_slots: {title: 'No answer yet: give --slots', tone: 'warn'},
  too_few_samples: {title: 'No answer yet: too few samples', tone: 'warn'},
}));
const CANCEL_EFFECTS = new Map(Object.entries({
  running: 'a cancel stops a running copy', queued: 'a copy that has started runs to its end', none: 'no copy can be cancelled',
}));
const PLAN_TERMS = [
  'A job is one request, a worker is one server, and a slot is a worker\'s room for one request at a time. To replicate a job is to send copies of it '
    + 'to several workers and use the first answer. Hedgerow\'s dispatcher does that, and a policy is its rule for when.',
  'p99 is the time within which 99% of jobs are answered. Cost is the worker time for an average job, over all its copies. Capacity is the highest '
    + 'rate that the workers can carry. "If slow everywhere" is the worst case, in which a slow job is just as slow on every worker, so no copy can help.',
];
const KINDS_CAPTION = 'Of the kinds, auto learns when to send an extra copy, hedge sends one after a delay, and adarep does so only if a slot is free. '
  + 'JSW and upfront are rules from queueing theory, which send several copies at once.';

/**
 * Returns the candidate that a plan advises. Its `recommended` is only the baseline again if no policy carries the
 * rate, or if there is no answer yet.
 *
 * @param {Json} plan @returns {Json | undefined}
 */
const advisedBy = plan => ['replicate', 'do_not_replicate'].includes(plan.decision) ? plan.recommended : undefined;

/** Whether a plan's simulated figures mean enough to be shown. The terminal follows the same rule. @param {Json} plan */
const hasFigures = plan => Boolean(advisedBy(plan)) || plan.decision === 'more_workers';

/** @param {string} title @param {string} tone @param {(Child | Child[])[]} children */
const textCard = (title, tone, ...children) => element('section', {className: `card ${tone}`}, element('h2', {}, title), ...children);

/** @param {(string | false | undefined)[]} texts */
const paragraphs = texts => texts.map(text => text && element('p', {}, text));

const termsCard = () => textCard('The words on this page', '', paragraphs(PLAN_TERMS));

/** Creates the cards for one or more plans. Several are listed first, and each then stands under its name. @param {Json[]} plans */
function plansCards(plans) {
  if (plans.length < 2) {
    return plans.flatMap(plan => planCards(plan, ''));
  }
  const rows = plans.map(plan => ({
    plan: plan.name, answer: DECISIONS.get(plan.decision)?.title, policy: advisedBy(plan)?.label, goal: plan.goal,
    'without replication, ms': hasFigures(plan) ? goalText(plan.baseline) : undefined, 'with the policy, ms': goalText(advisedBy(plan)),
  }));
  return [
    tableCard('The plans', Object.keys(rows[0]), ['plan', 'answer', 'policy', 'goal'], rows),
    termsCard(),
    ...plans.flatMap(plan => [element('h2', {className: 'plan'}, `Plan: ${plan.name}`), ...planCards(plan, plan.name)]),
  ];
}

/** @param {Json} plan @param {string} name Its name for the charts, or nothing if it is alone on the page. */
function planCards(plan, name) {
  const advised = advisedBy(plan);
  const replicates = plan.decision === 'replicate';
  const {title, tone} = DECISIONS.get(plan.decision) ?? {title: 'The answer', tone: ''};
  return [
    textCard(title, tone, paragraphs(plan.verdict ?? [])),
    !name && termsCard(),
    textCard('What this rests on', '', paragraphs(basisOf(plan))),
    listCard('Warnings', 'warn', plan.warnings ?? [], Infinity),
    replicates && textCard(`What '${plan.recommended.label}' does`, '', paragraphs(explanationOf(plan.recommended.policy))),
    advised && textCard(replicates ? 'How to switch it on' : 'How to check this', '', stepsOf(plan)),
    plan.text?.table && shortListCard(plan.text),
    ...hasFigures(plan) ? [
      frontierFigure(plan, name),
      percentileFigure(replicates ? [plan.baseline, plan.recommended] : [plan.baseline], each => each.label, name),
      candidatesTable(plan),
    ] : [],
  ];
}

/** Returns the values that a key has in a scenario that the planner wrote. @param {string} scenario @param {string} key */
const valuesIn = (scenario, key) => [...scenario.matchAll(new RegExp(`^[^#'\\n]*\\b${key}: ([\\w.]+)`, 'gm'))].map(match => match[1]);

/** Names the files and the assumptions. An earlier version saved no sentences, so its figures are put into words. @param {Json} plan */
function basisOf({text, samples, scenario_text: scenario = ''}) {
  const simulated = 'The figures come from a simulation of these workers, with these latencies. They are a forecast, not a measurement.';
  if (text) {
    return [...text.read, text.assumed, simulated];
  }
  const values = (/** @type {string} */ key) => valuesIn(scenario, key);
  return [
    ...(samples?.files ?? []).map((/** @type {Json} */ file) => `Read ${file.name} (${file.format}): ${file.column ? `${file.column}, ` : ''}`
      + `${rounded(file.count)} samples, ${rounded(file.excluded)} failed and excluded. `
      + `Mean ${rounded(file.mean_ms)} ms, p50 ${rounded(file.p50_ms)} ms, p99 ${rounded(file.p99_ms)} ms.`),
    `Assumed: ${values('count').join(' + ')} workers of ${counted(Number(values('slots')[0] ?? 1), 'slot')} at ${values('rate')[0]} jobs/s; `
      + `${CANCEL_EFFECTS.get(values('reaches')[0])}${values('delay').map(delay => ` after ${delay}`).join('')}.`,
    simulated,
  ];
}

/** Explains one of the policies that the planner tries, from its keys in a scenario. @param {Json} policy */
function explanationOf({type, copies, keep, need = 1, delays, after, groups, budget}) {
  const wins = need > 1 ? `The first ${need} answers complete the job.` : 'The first answer is used.';
  const rules = {
    auto: () => 'The dispatcher learns from the latencies that it sees when an extra copy of a job is worth a slot, usually because the job runs late. '
      + 'It then sends one to another worker that has room. It needs no tuning, and sends fewer copies as the workers get busy.',
    adarep: () => `Each job goes to one worker at first. If it has run for ${after[0]} without an answer, an extra copy goes to another worker that has `
      + `a free slot${after.length > 1 ? `, and one more after ${after[1]}` : ''}. These times fit today's latencies, so plan again when those change.`,
    upfront: () => `The workers form fixed groups${groups ? `, ${brief(groups)}` : ` of ${copies}`}. Each job waits for a free group, and runs on all its workers at once.`,
    fork: () => delays
      ? `Each job goes to ${need > 1 ? `${need} workers` : 'one worker'} at first. If it is not done after ${delays[delays.length - 1]}, an extra copy goes to another `
        + 'worker, even if it has to wait there. This is called hedging. The delay fits today\'s latencies, so plan again when those change.'
      : `Each job goes to ${copies} workers at once.${keep ? ` When ${keep} of its copies ${keep > 1 ? 'have' : 'has'} started, those that still wait are cancelled.` : ''}`,
  };
  const rule = rules[/** @type {keyof typeof rules} */ (type)];
  return [
    rule && `${rule()} ${wins}`,
    budget && `The budget limits the extra copies to ${budget} of the jobs.`,
  ];
}

/** Returns the flags that name a dispatcher's workers, and what the reader must know about them. @param {Json} plan */
function deploymentOf({protocol, scenario_text: scenario = ''}) {
  // The dispatcher refuses a scenario unless it gets an address for each of its workers.
  const count = valuesIn(scenario, 'count').reduce((sum, each) => sum + Number(each), 0);
  const flagsOf = (/** @type {string} */ start) => {
    const flags = Array.from({length: count}, (_, at) => ` ${start}HOST${at + 1}:PORT`);
    return (count > MAX_WORKER_FLAGS ? [flags[0], flags[1], ' ...', flags[count - 1]] : flags).join('');
  };
  const trial = ' --set http.access_log=trial.jsonl';
  if (protocol === 'grpc') {
    return {flags: trial + flagsOf('--backend h2c://'), note: 'Give one --backend for each worker (h2:// with TLS), '
      + 'and send your clients to port 8080. Only the methods that you list in the scenario are replicated, so list those that may safely run twice.'};
  }
  const http = 'send your clients to port 8080. GET, HEAD and OPTIONS requests may then run twice, so they must have no side effects.';
  return protocol === 'http'
    ? {flags: trial + flagsOf('--backend http://'), note: `Give one --backend for each worker, and ${http}`}
    : {flags: flagsOf('--worker '), note: 'Give one --worker for each worker process of Hedgerow\'s, and send your clients to port 7000. A job must be safe to run twice. '
      + `If your workers are HTTP servers, give --backend http://HOST:PORT for each instead, and ${http}`};
}

/** Creates the list of steps from the plan to a running dispatcher. @param {Json} plan */
function stepsOf(plan) {
  const step = (/** @type {string} */ text, /** @type {string | undefined} */ code) => element('li', {}, text, code && element('pre', {}, code));
  const {flags, note} = deploymentOf(plan);
  const trial = [
    step(`Start Hedgerow's dispatcher between your clients and your workers, with the policy on a tenth of the jobs. ${note}`,
      `./hedgerow dispatcher scenario.yaml --admin 9100 --set policy.rollout=10%${flags}`),
    step('The dispatcher listens only on its own machine, unless you add --http 0.0.0.0:8080 for HTTP or gRPC, or --listen 0.0.0.0:7000 for workers. '
      + 'Open http://localhost:9100/ there, and compare that tenth of the jobs with the rest, which are the control group. If the tenth is faster, start the dispatcher '
      + 'again without the rollout, and the policy applies to all jobs.', undefined),
  ];
  return element('ol', {},
    step('Save this scenario as scenario.yaml. The plan\'s folder already has it under that name.', plan.scenario_text),
    step('Simulate it, in a checkout of Hedgerow. Add --set load.rate=N to see another load.', './hedgerow simulate scenario.yaml'),
    plan.decision === 'replicate' && trial);
}

/**
 * Shows the terminal's table. A dash there under "if slow everywhere" is the worst risk of all, so it is spelled out.
 *
 * @param {{table: string[][], table_caption: string}} text
 */
function shortListCard({table, table_caption: caption}) {
  const cells = table.map(row => row.map((cell, at) => cell === '-' && table[0][at].endsWith('if slow everywhere') ? '- (overloaded)' : cell));
  return cellsCard('The best policy of each kind', cells, `${caption} Each change is from no replication. ${KINDS_CAPTION}`);
}

/** Formats a candidate's latency at the goal. One that cannot carry the rate has none. @param {Json | undefined} performance */
const goalText = performance => performance && (estimate(performance.goal_ms) ?? 'overloaded');

/** @param {Json} plan */
function candidatesTable(plan) {
  const [goal, risk] = [`goal: ${plan.goal} ms`, `${plan.goal} if slow everywhere`];
  const rows = plan.candidates.map((/** @type {Json} */ each) => {
    const notes = [
      each.label === plan.baseline?.label && 'baseline',
      each.label === advisedBy(plan)?.label && 'recommended',
      each.simulated?.stable === false && 'overloaded',
      each.over_limit && `over ${LIMIT_FLAGS.get(each.over_limit)}`,
    ];
    return {...runCells(each.simulated ?? {}), policy: each.label, [goal]: goalText(each), [risk]: goalText(each.if_slow_everywhere), note: notes.filter(Boolean).join(', ')};
  });
  return tableCard('All candidates', ['policy', 'note', goal, risk, 'mean ms', 'p50 ms', 'p99 ms', 'p99.9 ms', 'cost ms', 'capacity/s'], ['policy', 'note'], rows,
    '"Overloaded" means that the policy cannot carry the rate, so queues grow without end.');
}
