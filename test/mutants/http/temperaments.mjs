/** Correct servers. Each habit is something that RFC 9110 or 9112 allows. */
export const temperaments = {
  plain: {},
  "no-tags": { tags: "none", undated: true, noRanges: true },
  "dates-only": { tags: "none", exactDates: true },
  "weak-tags": { tags: "clock", weak: true },
  "ripening-tags": { tags: "clock", ripensAfter: 5, terse: true },
  "content-hashes": { tags: "hash", forgiving: true, wordy: true },
  counters: { tags: "counter", gone: true, forgetful: true, maxContent: 10_000 },
  terse: { terse: true, commas: true, lazyDelete: true, rangeLimit: 2 },
  slow: { delay: 3 },
  "closing-often": { closes: 0.15, hangsUp: 0.05 },
  "closing-always": { closes: 1, framing: "close" },
  "one-at-a-time": { takesTurns: true, rangeLimit: 1000 },
  chatty: { interim: true, framing: "chunked", shouting: true, busy: 0.03 },
};
