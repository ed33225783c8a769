/**
 * The types of random specs: how each is written, its first value, and the response that shows it. `sym` stays in
 * `type` only where values are hidden, but an `Entry` always holds a hidden tag beside its concrete number.
 */
export const SORTS = {
  int: { type: "sym int", initial: 0, shownBy: "Number" },
  string: { type: "sym string", initial: "", shownBy: "Text" },
  bool: { type: "sym bool", initial: false, shownBy: "Flag" },
  entry: { type: "Entry", initial: { number: 0, tag: "" }, shownBy: "Row" },
  ints: { type: "list<sym int>", initial: [], shownBy: "Numbers", item: "int" },
  entries: { type: "list<Entry>", initial: [], shownBy: "Rows", item: "entry" },
};

/** The variables that a random spec may have. */
export const PLACES = {
  count: { sort: "int" },
  word: { sort: "string" },
  queue: { sort: "ints" },
  h_number: { sort: "int" },
  h_tag: { sort: "string" },
  h_flag: { sort: "bool" },
  h_entry: { sort: "entry" },
  h_queue: { sort: "ints" },
  h_log: { sort: "entries" },
  counts: { sort: "int", map: true },
  words: { sort: "string", map: true },
  queues: { sort: "ints", map: true },
  h_numbers: { sort: "int", map: true },
  h_tags: { sort: "string", map: true },
  h_entries: { sort: "entry", map: true },
  h_queues: { sort: "ints", map: true },
  h_logs: { sort: "entries", map: true },
};

export const isHidden = (place) => place.startsWith("h_");
export const isScalar = (sort) => typeof SORTS[sort].initial !== "object";
