// Polls live.json, and holds what the page knows of the dispatcher. The page keeps its own history, so that outlives a restart.

/** @typedef {Record<string, any>} Json A part of live.json. */

const POLL_MS = 1000;
const POLL_TIMEOUT_MS = 3000;
const HISTORY_MS = 15 * 60_000;

const feed = {
  /** Identifies the feed of the process that answered last. */ id: '',
  /** The number of the last sample from that feed. */ lastSample: 0,
  /** The seconds that a percentile or a share covers. */ windowS: 10,
  /** @type {Json[]} */ samples: [],
  /** The dispatcher's last known state. @type {Json | null} */ present: null,
  /** @type {'connecting' | 'live' | 'between' | 'stalled' | 'lost'} */ state: 'connecting',
  /** How far the dispatcher's clock is ahead of this one. */ clockOffsetMs: 0,
};

/** Returns the time by the dispatcher's clock. */
function nowMs() {
  return Date.now() + feed.clockOffsetMs;
}

/** Returns the sample of the last second, if it is of the dispatcher that is shown. @returns {Json | undefined} */
function latestSample() {
  const sample = feed.samples.at(-1);
  return sample?.at_ms === feed.present?.at_ms ? sample : undefined;
}

/** Merges one answer of live.json into the feed, and drops the samples that are too old. @param {Json} update */
function applyUpdate(update) {
  feed.lastSample = update.samples.at(-1)?.number ?? (update.feed === feed.id ? feed.lastSample : 0);
  feed.id = update.feed;
  feed.windowS = update.window_s;
  feed.clockOffsetMs = update.now_ms - Date.now();
  // New samples replace those of the same time: a clock may be set back, and another dispatcher may take the address.
  const firstMs = update.samples[0]?.at_ms ?? Infinity;
  feed.samples = [...feed.samples.filter(sample => sample.at_ms < firstMs && sample.at_ms > update.now_ms - HISTORY_MS), ...update.samples];
  feed.present = update.present ?? feed.present;
  feed.state = !update.present ? 'between' : update.now_ms - update.present.at_ms > POLL_MS + POLL_TIMEOUT_MS ? 'stalled' : 'live';
}

/** Polls for as long as the page is open, one request at a time. @param {() => void} changed Runs after each poll, even a failed one. */
async function poll(changed) {
  const startMs = performance.now();
  try {
    const response = await fetch(`live.json?feed=${feed.id}&after=${feed.lastSample}`, {signal: AbortSignal.timeout(POLL_TIMEOUT_MS)});
    applyUpdate(await response.json());
  } catch {
    feed.state = 'lost';
  }
  setTimeout(poll, startMs + POLL_MS - performance.now(), changed);
  changed();
}
