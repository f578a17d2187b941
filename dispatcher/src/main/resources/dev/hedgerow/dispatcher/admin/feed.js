// Polls live.json, and holds what the page knows of the dispatcher. The page keeps its own history, so that outlives a restart.
// On a slow link the present comes first, then the chart library, and then the history, a part at a time.

/** @typedef {Record<string, any>} Json A part of live.json. */

const POLL_MS = 1000;
/** A request is given up when nothing of its answer has come for this long. A slow answer that keeps coming is awaited. */
const SILENCE_MS = 3000;
/** The same while a large download may fill the link. */
const SILENCE_WHILE_LOADING_MS = 15_000;
/** Samples that lie further apart than this have a gap between them. */
const GAP_MS = 2500;
const HISTORY_MS = 15 * 60_000;
const SAMPLES_PER_POLL = 5;
/** How many sets of a pool's figures one request for the history asks for. */
const FIGURES_PER_HISTORY_PART = 900;

const feed = {
  /** Identifies the feed of the process that answered last. */ id: '',
  /** The number of the last sample from that feed. */ lastSample: 0,
  /** The samples of that feed that the polls have left out lie between these numbers. @type {{after: number, before: number} | null} */ missing: null,
  /** Whether the chart library or a part of the history is on its way. */ isLoading: false,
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

const hasChartLibrary = () => 'echarts' in window;

/** Whether the dispatcher stood still before this sample, whose figures then say nothing of any one second. @param {Json} sample */
const followsStall = sample => sample.interval_ms > GAP_MS;

/** Returns the sample of the last second, if it is of the dispatcher that is shown. @returns {Json | undefined} */
function latestSample() {
  const sample = feed.samples.at(-1);
  return sample?.at_ms === feed.present?.at_ms ? sample : undefined;
}

/**
 * Puts samples in place of those from the first one's time until `untilMs`, because a clock may be set back, and another
 * dispatcher may take the address. It also drops those that are too old.
 *
 * @param {Json[]} samples @param {number} untilMs
 */
function mergeSamples(samples, untilMs) {
  const fromMs = samples[0]?.at_ms ?? Infinity;
  const later = samples.length ? feed.samples.filter(sample => sample.at_ms > untilMs) : [];
  feed.samples = [...feed.samples.filter(sample => sample.at_ms < fromMs && sample.at_ms > nowMs() - HISTORY_MS), ...samples, ...later];
}

/** Merges the answer to a poll into the feed. @param {Json} update */
function applyUpdate(update) {
  if (update.feed !== feed.id) {
    Object.assign(feed, {id: update.feed, lastSample: 0, missing: null});
  }
  if (update.samples[0]?.number > feed.lastSample + 1) {
    feed.missing = {after: feed.missing?.after ?? feed.lastSample, before: update.samples[0].number};
  }
  feed.lastSample = update.samples.at(-1)?.number ?? feed.lastSample;
  feed.windowS = update.window_s;
  feed.clockOffsetMs = update.now_ms - Date.now();
  mergeSamples(update.samples, Infinity);
  feed.present = update.present ?? feed.present;
  feed.state = !update.present ? 'between' : update.now_ms - update.present.at_ms > GAP_MS ? 'stalled' : 'live';
}

/** Fetches JSON, and fails once the answer has been silent for too long. @param {string} url @returns {Promise<Json>} */
async function fetchJson(url) {
  const request = new AbortController();
  let timer = 0;
  const restartTimer = () => {
    clearTimeout(timer);
    timer = setTimeout(() => request.abort(), feed.isLoading ? SILENCE_WHILE_LOADING_MS : SILENCE_MS);
  };
  restartTimer();
  try {
    const response = await fetch(url, {signal: request.signal});
    const watched = new TransformStream({
      transform: (chunk, out) => {
        restartTimer();
        out.enqueue(chunk);
      },
    });
    return await new Response(response.body?.pipeThrough(watched)).json();
  } finally {
    clearTimeout(timer);
  }
}

/** Fetches the chart library if the page lacks it, and otherwise the newest part of the missing history. A failure is left to the next call. */
async function loadRest() {
  const {id, missing} = feed;
  if (!hasChartLibrary()) {
    await new Promise(done => document.head.append(element('script', {src: 'echarts.js', onload: done, onerror: done})));
  } else if (missing) {
    const count = Math.ceil(FIGURES_PER_HISTORY_PART / allPools().length);
    const update = await fetchJson(`live.json?feed=${id}&after=${missing.after}&before=${missing.before}&newest=${count}`).catch(() => null);
    if (update?.feed === id && feed.missing === missing) {
      mergeSamples(update.samples, update.samples.at(-1)?.at_ms);
      feed.missing = update.samples.length < count ? null : {after: missing.after, before: update.samples[0].number};
    }
  }
}

/** Polls for as long as the page is open, one request at a time. @param {() => void} changed Runs after each poll, even a failed one. */
async function poll(changed) {
  const startMs = performance.now();
  try {
    applyUpdate(await fetchJson(`live.json?feed=${feed.id}&after=${feed.lastSample}&newest=${SAMPLES_PER_POLL}`));
  } catch {
    feed.state = 'lost';
  }
  if (feed.state !== 'lost' && !feed.isLoading && (feed.missing || !hasChartLibrary())) {
    feed.isLoading = true;
    loadRest().finally(() => {
      feed.isLoading = false;
      changed();
    });
  }
  setTimeout(poll, startMs + POLL_MS - performance.now(), changed);
  changed();
}
