import { NO_COVERAGE, uniteCoverage } from "../machine/coverage.js";
import { initialServer, type Server } from "../machine/server.js";
import type { Fields, Value } from "../values/value.js";
import type { Key, ValueMap } from "../values/value-map.js";
import type { Engine } from "./engine.js";
import type { Allowed, Explanation, Finding, Handling, Judge, Observation } from "./judge.js";
import { Search } from "./search.js";

/** How long one key is searched before the next has its turn. */
const STEPS_IN_A_TURN = 128;
const STEPS_FOR_THE_EARLIEST = 7 * STEPS_IN_A_TURN;
const MAX_IDLE_CONNS = 1000;

/** One connection has requests for different keys in flight, so the keys are no longer independent. */
export class Entangled extends Error {
  override readonly name: string = "Entangled";
}

/**
 * Judges each key apart, in turns, so that one quick refutation ends the rest.
 *
 * A history that is invalid for one key is always invalid. The converse needs the order across keys to follow from
 * real time alone, which pipelining breaks: `lenient` is for callers who trust only a refutation.
 */
export class SplitJudge implements Judge {
  doubt: string | undefined;

  /** An idle key keeps only its servers, since a long history may have very many. */
  private readonly searches = new Map<Key | null, Search | readonly Server[]>();
  /** For each connection, the keys of its unanswered requests. */
  private readonly inFlight = new Map<number, (Key | null)[]>();
  private readonly unfinished = new Set<Search>();
  private readonly doubtful = new Set<Search>();
  private readonly withPast = new Map<Search, Key | null>();
  private collapsed: Search[] = [];
  private earliest: Search | undefined;
  private refuted = false;

  constructor(
    private readonly engine: Engine,
    private readonly lenient: boolean,
  ) {}

  get validBefore(): number {
    let line = Infinity;
    for (const search of this.withPast.keys()) line = Math.min(line, search.validBefore);
    return line;
  }

  get ambiguity(): number {
    return this.collapsed.reduce((most, search) => Math.max(most, search.ambiguity), 1);
  }

  observe(observation: Observation): void {
    const queue = this.inFlight.get(observation.conn) ?? [];
    if (observation.kind === "close") {
      for (const key of new Set(queue)) this.tell(key, observation);
      this.inFlight.delete(observation.conn);
    } else if (observation.kind === "recv") {
      // A response with no request has no key. Any search will refute it.
      this.tell(queue.shift() ?? null, observation);
      if (queue.length === 0 && this.inFlight.size > MAX_IDLE_CONNS) this.inFlight.delete(observation.conn);
    } else {
      const key = this.engine.model.facts.keyOf?.(observation.value) ?? null;
      if (!this.lenient && queue.length > 0 && queue[0] !== key) throw new Entangled();
      if (queue.push(key) === 1) this.inFlight.set(observation.conn, queue);
      this.tell(key, observation);
    }
  }

  end(): void {
    for (const search of this.withPast.keys()) search.end();
  }

  search(steps: number): Finding | "unfinished" {
    let stepsLeft = steps;
    // A set is iterated in the order of insertion, including what is added meanwhile.
    for (const search of this.unfinished) {
      if (this.refuted) break;
      if (stepsLeft <= 0) return "unfinished";
      const { depth } = search;
      if (this.giveTurn(search, STEPS_IN_A_TURN)) {
        stepsLeft--;
        continue;
      }
      stepsLeft -= STEPS_IN_A_TURN;
      // The key that is stuck with the least past to search is likely to finish first, so it gets most of the time.
      const { earliest } = this;
      this.earliest =
        earliest && this.unfinished.has(earliest) && earliest.depth < search.depth ? earliest : search;
      if (search.depth > depth) continue;
      this.giveTurn(this.earliest, STEPS_FOR_THE_EARLIEST);
      stepsLeft -= STEPS_FOR_THE_EARLIEST;
    }
    if (this.refuted) return "refuted";
    this.doubt = [...this.doubtful][0]?.doubt;
    return this.doubtful.size > 0 ? "doubtful" : "explained";
  }

  explanation(): Explanation {
    const { searches } = this;
    const { model } = this.engine;
    const serverOf = (part: Search | readonly Server[]): Server =>
      part instanceof Search ? part.server : (part.at(-1) as Server);
    return {
      get state() {
        let state = model.program.initialState;
        for (const [key, part] of searches) state = withEntriesAt(key, serverOf(part).state, state);
        return state;
      },
      get coverage() {
        return [...searches.values()].reduce(
          (all, part) => uniteCoverage(all, serverOf(part).coverage),
          NO_COVERAGE,
        );
      },
      order: () =>
        interleave(
          [...searches.values()].map((part) => (part instanceof Search ? part.explanation().order() : [])),
        ),
      serverFor: (request) =>
        serverOf(searches.get(model.facts.keyOf?.(request) ?? null) ?? [initialServer(model)]),
      causeOf: () => undefined,
    };
  }

  forget(): void {
    this.collapsed = [...this.withPast.keys()];
    for (const search of this.collapsed) {
      search.forget();
      this.unfinished.add(search);
    }
  }

  upTo(line: number, collect?: (allowed: Allowed) => void): Judge {
    const judge = new SplitJudge(this.engine.renewed(), this.lenient);
    for (const [search, key] of this.withPast) {
      const wanted = collect ? search.holds(line) : search.validBefore <= line;
      if (!wanted) continue;
      const part = search.upTo(line, collect, judge.engine);
      judge.unfinished.add(part);
      judge.withPast.set(part, key);
    }
    return judge;
  }

  allFinished(): Judge {
    throw new Error("a spec that splits by key answers each request once, so counting responses is enough");
  }

  /** Whether the search came to a finding. */
  private giveTurn(search: Search, steps: number): boolean {
    const finding = search.search(steps);
    this.unfinished.delete(search);
    if (finding === "unfinished") this.unfinished.add(search);
    else if (finding === "refuted") this.refuted = true;
    else if (finding === "doubtful") this.doubtful.add(search);
    else if (!search.hasPast) this.retire(search);
    return finding !== "unfinished";
  }

  private tell(key: Key | null, observation: Observation): void {
    let search = this.searches.get(key);
    if (!(search instanceof Search)) {
      search = search ? Search.resumed(this.engine, search) : new Search(this.engine);
      this.searches.set(key, search);
    }
    search.observe(observation);
    this.withPast.set(search, key);
    this.unfinished.add(search);
  }

  private retire(search: Search): void {
    const key = this.withPast.get(search);
    const servers = search.retire();
    if (key !== undefined && servers) this.searches.set(key, servers);
    this.withPast.delete(search);
  }
}

function withEntriesAt(key: Key | null, source: Fields, target: Fields): Fields {
  if (key === null) return target;
  const merged: Record<string, Value> = { ...target };
  for (const name in target) {
    const entry = (source[name] as ValueMap<Key, Value>).get(key);
    const map = target[name] as ValueMap<Key, Value>;
    merged[name] = entry === undefined ? map.delete(key) : map.set(key, entry);
  }
  return merged;
}

/** Places each request as early as it can be: when it was sent, or right after the one before it for its key. */
function interleave(orders: readonly Handling[][]): Handling[] {
  const timed = orders.flatMap((order) => {
    let time = 0;
    return order.map((handling) => {
      time = Math.max(time, handling.line);
      return { handling, time };
    });
  });
  return timed.sort((a, b) => a.time - b.time).map(({ handling }) => handling);
}
