// Puts the page together.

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
  workers: element('div', {}),
  details: element('label', {className: 'controls', hidden: true}, element('input', {type: 'checkbox', onchange: render}), 'Show each worker\'s address and details'),
  auto: element('section', {id: 'auto', className: 'card', hidden: true}),
};

/** Brings the whole page up to date with the feed. */
function render() {
  const notices = allNotices();
  const {status, tone} = notices[0];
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
  parts.notice.hidden = !notices[0].title;
  patch(parts.notice, notices.map(noticeCard));
  const pool = shownPool();
  if (present && pool) {
    const figures = figuresOf(latestSample(), pool);
    patch(parts.subject, [subject(present, pool)]);
    // The table of pools has the tiles' figures for each.
    parts.pools.hidden = !present.pools;
    parts.tiles.hidden = Boolean(present.pools);
    updatePoolsCard(parts.pools);
    patch(parts.tiles, headlines(pool, figures).map(tile));
    parts.details.hidden = pool.workers.length <= MAX_DETAILED_WORKERS;
    patch(parts.workers, workersCard(pool, !parts.details.hidden && !parts.details.querySelector(':checked')));
    parts.auto.hidden = !pool.auto.length;
    patch(parts.auto, pool.auto.length ? autoCard(pool, figures) : []);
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
  element('div', {className: 'now'}, element('section', {id: 'workers', className: 'card'}, parts.workers, parts.details), parts.auto),
  benefitCard());
addEventListener('hashchange', render);
render();
poll(render);
