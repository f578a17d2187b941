// Puts the page together, and says plainly when there is nothing to see or what is shown is old.

/** @typedef {{status: string, tone: string, title?: string, text?: string}} PageStatus */

/** Returns the status for the header, with the title and text of a notice if one is needed. @returns {PageStatus} */
function pageStatus() {
  const present = feed.present;
  const since = present ? ` What is shown is from ${clock(present.at_ms)}.` : '';
  switch (feed.state) {
    case 'connecting':
      return {status: 'Connecting', tone: ''};
    case 'lost':
      return present?.point
        ? {status: 'Run ended', tone: '', title: 'The run has ended, or cannot be reached', text: since}
        : {status: 'No answer', tone: 'bad', title: 'The dispatcher does not answer', text: `The page carries on by itself when it is back.${since}`};
    case 'stalled':
      return {status: 'Stalled', tone: 'bad', title: 'The dispatcher gives no new figures', text: `Its event loop is held up, or it is stopping.${since}`};
    case 'between':
      return present
        ? {status: 'Between points', tone: ''}
        : {status: 'Warming up', tone: '', title: 'The run is warming up', text: 'Figures appear with its first point.'};
  }
  const unserved = allPools().filter(pool => !pool.workers.some(isReady)).map(pool => pool.name);
  if (unserved.length) {
    const where = present?.pools ? ` in the ${unserved.length > 1 ? 'pools' : 'pool'} ${unserved.join(', ')}` : '';
    return {status: 'No workers', tone: 'bad', title: `No worker is ready${where}`, text: 'HTTP requests get 503 after a second. Other jobs wait until one is ready, or until their timeout.'};
  }
  if (!present?.point && !sum(allPools().flatMap(pool => Object.values(pool.jobs)))) {
    return {status: 'Live', tone: 'good', title: 'No jobs yet', text: 'Figures appear within a second of the first answer. To try it, point hedgerow loadgen at this dispatcher.'};
  }
  return {status: 'Live', tone: 'good'};
}

/** Returns the header's line that says what is being shown. @param {Json} present @param {Json} pool */
function subject(present, pool) {
  return [
    present.name,
    present.point,
    present.pools && `pool ${pool.name}`,
    pool.budget !== null && `budget ${percent(pool.budget)}`,
    pool.rollout < 1 && `rollout ${percent(pool.rollout)}`,
  ].filter(Boolean).join(' · ');
}

const parts = {
  subject: element('p', {id: 'subject'}),
  status: element('span', {id: 'status', role: 'status'}),
  span: selector('Show', SPAN_MINUTES.map(minutes => `${minutes} min`), 0, index => {
    Object.assign(view, {minutes: SPAN_MINUTES[index], chosen: true});
    paintAll();
  }),
  notice: element('section', {id: 'notice'}),
  pools: element('section', {id: 'pools', className: 'card', hidden: true}),
  tiles: element('div', {id: 'tiles'}),
  workers: element('section', {id: 'workers', className: 'card', hidden: true}),
  auto: element('section', {id: 'auto', className: 'card', hidden: true}),
};

/** Brings the whole page up to date with the feed. */
function render() {
  const {status, tone, title, text} = pageStatus();
  const present = feed.present;
  document.title = `${status} · Hedgerow`;
  document.body.classList.toggle('stale', feed.state !== 'live');
  parts.status.className = `status ${tone}`;
  if (parts.status.textContent !== status) {
    parts.status.textContent = status;
  }
  const span = /** @type {HTMLSelectElement} */ (parts.span.lastChild);
  if (!view.chosen && span !== document.activeElement) {
    span.selectedIndex = SPAN_MINUTES.indexOf(spanMinutes());
  }
  Object.assign(parts.notice, {hidden: !title, className: `card ${tone}`});
  parts.notice.replaceChildren(element('h2', {}, title), element('p', {}, text));
  const pool = shownPool();
  if (present && pool) {
    parts.subject.textContent = subject(present, pool);
    // The table of pools has the tiles' figures for each.
    parts.pools.hidden = !present.pools;
    parts.tiles.hidden = Boolean(present.pools);
    updatePoolsCard(parts.pools);
    parts.tiles.replaceChildren(...headlines(pool.workers, figuresOf(latestSample(), pool)).map(tile));
    parts.workers.hidden = false;
    parts.workers.replaceChildren(...workersCard(pool));
    parts.auto.hidden = !pool.auto.length;
    parts.auto.replaceChildren(...(pool.auto.length ? autoCard(pool.auto) : []));
  }
  paintAll();
}

const controls = element('div', {className: 'controls'}, parts.status, parts.span, themeButton());
document.querySelector('main')?.replaceChildren(
  element('header', {}, element('h1', {}, 'Hedgerow'), parts.subject, controls),
  parts.notice,
  parts.pools,
  parts.tiles,
  element('div', {id: 'trends'}, TRENDS.map(trendCard)),
  benefitCard(),
  element('div', {className: 'now'}, parts.workers, parts.auto));
addEventListener('hashchange', render);
render();
poll(render);
