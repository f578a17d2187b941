// As k6 advises for large tests: no bodies kept, no checks or tags, and every user made before the start.
import http from 'k6/http';

export const options = {
  discardResponseBodies: true,
  systemTags: [],
  scenarios: {
    open: {
      executor: 'constant-arrival-rate',
      rate: Number(__ENV.RATE),
      duration: __ENV.DURATION,
      preAllocatedVUs: 100,
    },
  },
};

const url = __ENV.URL;

export default function () {
  http.get(url);
}

export function handleSummary({ metrics }) {
  // A rate's "passes" are the samples that were true.
  return { stdout: JSON.stringify({ requests: metrics.http_reqs.values.count, failed: metrics.http_req_failed.values.passes }) };
}
