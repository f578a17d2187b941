// What the page knows of the dispatcher. It keeps its own history, which therefore outlives a restart.

/** @typedef {Record<string, any>} Json A part of live.json. */

const POLL_MS = 1000;
const PATIENCE_MS = 3000;
const KEPT_MS = 15 * 60_000;

const feed = {
  id: '',
  last: 0,
  windowS: 10,
  /** @type {Json[]} */ samples: [],
  /** The dispatcher as it last was. @type {Json | null} */ present: null,
  /** @type {'connecting' | 'live' | 'between' | 'stalled' | 'lost'} */ state: 'connecting',
  /** How far the dispatcher's clock is ahead of this one. */ aheadMs: 0,
};

/** By the dispatcher's clock. */
function nowMs() {
  return Date.now() + feed.aheadMs;
}

/** The figures of the last second, if they are of the dispatcher that is shown. @returns {Json | undefined} */
function latestFigures() {
  const sample = feed.samples.at(-1);
  return sample?.at_ms === feed.present?.at_ms ? sample?.figures : undefined;
}

/** @param {Json} update */
function absorb(update) {
  feed.last = update.samples.at(-1)?.number ?? (update.feed === feed.id ? feed.last : 0);
  feed.id = update.feed;
  feed.windowS = update.window_s;
  feed.aheadMs = update.now_ms - Date.now();
  // New samples replace those of the same time: a clock may be set back, and another dispatcher may take the address.
  const firstMs = update.samples[0]?.at_ms ?? Infinity;
  feed.samples = [...feed.samples.filter(sample => sample.at_ms < firstMs && sample.at_ms > update.now_ms - KEPT_MS), ...update.samples];
  feed.present = update.present ?? feed.present;
  feed.state = !update.present ? 'between' : update.now_ms - update.present.at_ms > POLL_MS + PATIENCE_MS ? 'stalled' : 'live';
}

/** Asks for ever, one request at a time. @param {() => void} changed */
async function follow(changed) {
  const startMs = performance.now();
  try {
    const response = await fetch(`live.json?feed=${feed.id}&after=${feed.last}`, {signal: AbortSignal.timeout(PATIENCE_MS)});
    absorb(await response.json());
  } catch {
    feed.state = 'lost';
  }
  setTimeout(follow, startMs + POLL_MS - performance.now(), changed);
  changed();
}
