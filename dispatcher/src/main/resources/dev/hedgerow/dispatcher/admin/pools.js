// Lists a dispatcher's pools side by side, and says which one the rest of the page shows. That is kept in the address, so a link can name it.

/** The name of the only pool of a dispatcher whose scenario names none. */
const DEFAULT_POOL = 'default';

/** Returns the state of each pool. @returns {Json[]} */
function allPools() {
  return feed.present?.pools ?? (feed.present ? [{...feed.present, name: DEFAULT_POOL}] : []);
}

/** Returns the state of the pool that the address names, or else of the first. @returns {Json | undefined} */
function shownPool() {
  const pools = allPools();
  return pools.find(pool => `#${pool.name}` === location.hash) ?? pools[0];
}

/** Whether any request has ended before it had a pool. No pool's figures show those, so they get a row and a line of their own. */
function hasRequestsWithoutPool() {
  return Boolean(feed.present?.pools) && allRequests(feed.present?.without_pool.total) > 0;
}

/** Returns a pool's figures in a sample, if it had any then. @param {Json | undefined} sample @param {Json | undefined} pool @returns {Json | undefined} */
function figuresOf(sample, pool) {
  const byPool = sample?.pools ?? {[DEFAULT_POOL]: sample?.figures};
  return pool && Object.hasOwn(byPool, pool.name) ? byPool[pool.name] : undefined;
}

/** Builds a pool's empty row. @param {string} name @param {number} figures How many cells follow the name. */
function poolRow(name, figures) {
  return element('tr', {onclick: () => location.assign(`#${name}`)},
    element('th', {scope: 'row'}, element('a', {href: `#${name}`}, name)),
    Array.from({length: figures}, () => element('td', {})));
}

/** Brings the table of pools up to date. Its rows are kept, since a click is lost on a row that is replaced. @param {HTMLElement} card */
function updatePoolsCard(card) {
  const pools = allPools();
  const figures = pools.map(pool => headlines(pool, figuresOf(latestSample(), pool)));
  const names = pools.map(pool => pool.name).join(' ');
  if (card.dataset.pools !== names) {
    card.dataset.pools = names;
    card.replaceChildren(element('table', {},
      element('thead', {}, element('tr', {}, ['Pool', ...figures[0].map(each => each.name)].map(name => element('th', {scope: 'col'}, name)))),
      element('tbody', {}, pools.map(pool => poolRow(pool.name, figures[0].length))),
      element('tfoot', {})));
  }
  const shown = shownPool();
  card.querySelectorAll('tbody tr').forEach((row, at) => {
    row.ariaCurrent = String(pools[at].name === shown?.name);
    row.querySelectorAll('td').forEach((cell, column) => fillCell(cell, figures[at][column]));
  });
  patch(/** @type {HTMLElement} */ (card.querySelector('tfoot')), hasRequestsWithoutPool() ? [withoutPoolRow(figures[0])] : []);
}

/** @param {HTMLElement} cell @param {Headline} headline */
function fillCell(cell, {text, tone, note}) {
  cell.className = tone;
  patch(cell, [text, note && element('div', {className: 'faint'}, note)]);
  return cell;
}

/** Builds the row of the requests that had no pool, which has only errors. @param {Headline[]} columns */
function withoutPoolRow(columns) {
  const errors = errorsHeadline({...feed.present?.without_pool, recent: recentWithoutPool()});
  return element('tr', {}, element('th', {scope: 'row'}, 'No pool'),
    columns.map(({name}) => name === errors.name ? fillCell(element('td', {}), errors) : element('td', {})));
}

/** Counts the recent requests without a pool. All of them are errors, so the requests of the pools stand for the answered ones. */
function recentWithoutPool() {
  return {...feed.present?.without_pool.recent, answered: sum(allPools().map(pool => allRequests(pool.requests.recent)))};
}
