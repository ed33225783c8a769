import { equal } from "../constraints/operators.js";
import { Store } from "../constraints/store.js";
import { Term } from "../constraints/term.js";
import type { LimitReached } from "../limit-reached.js";
import { type Server, tidy } from "../machine/server.js";
import {
  type Expectations,
  NOTHING_FITS,
  type Outcome,
  type Output,
  originOf,
  type Stepper,
} from "../machine/step.js";
import { appended, NONE } from "../values/lists.js";
import { mapTerms, type Value } from "../values/value.js";
import type { Configuration, Link, Sent, Trail } from "./configuration.js";
import type { Learnt } from "./judge.js";
import type { Conn, Request, Response } from "./timeline.js";
import type { View } from "./view.js";

type Draft = { -readonly [Field in keyof Configuration]: Configuration[Field] };

/**
 * The server composed with the default network: how one configuration leads to the next.
 *
 * The network itself is never run. Any request that was sent before the first unexplained response may be
 * delivered, in the order of its connection, and each response is matched as soon as the history has it.
 */
export class Transitions implements Expectations {
  private from!: Configuration;
  private sender: Conn | undefined;

  constructor(
    private readonly stepper: Stepper,
    private readonly view: View,
    private readonly keepOrder: boolean,
    private readonly onLimit: (limit: LimitReached) => void,
  ) {}

  /** Delivers `request` to a server that is receiving, or else lets a paused server go on. */
  step(from: Configuration, request: Request | undefined): readonly Configuration[] {
    this.from = from;
    this.sender = request?.conn;
    const input = request && { value: request.value, peer: peerOf(from, request.conn), origin: request.line };
    const outcomes = this.stepper.step(from.server, input, this);
    if (this.stepper.limit) this.onLimit(this.stepper.limit);
    if (outcomes.length === 0) return NONE;
    if (outcomes.length > 1) return this.followEach(from, request, outcomes);
    const successor = this.follow(from, request, outcomes[0] as Outcome);
    return successor ? [successor] : NONE;
  }

  /** The ways in which the awaited response could be the first on a connection that the server has opened. */
  accept(from: Configuration, { conn, index }: Response): Configuration[] {
    if (!conn.inbound || index > 0) return [];
    return from.links.flatMap(({ peer, conn: linked }) => {
      if (linked !== null || !from.ahead.some((sent) => sent.peer === peer)) return [];
      const link = <T extends Link>(item: T): T => (item.peer === peer ? { ...item, conn } : item);
      return this.catchUp({ ...from, links: from.links.map(link), ahead: from.ahead.map(link) }) ?? [];
    });
  }

  /** Takes in what has been observed since `from` was made. `undefined` if that contradicts it. */
  catchUp(from: Configuration): Configuration | undefined {
    const ahead: Sent[] = [];
    let store: Store | null = from.server.store;
    for (const sent of from.ahead) {
      const { conn, index, value } = sent;
      if (value === undefined || conn === null) ahead.push(sent);
      else if (!this.view.isUnseen(conn, index)) {
        const expected = this.view.expected(conn, index);
        if (expected === NOTHING_FITS) return undefined;
        if (expected !== undefined) store = store.assume(equal(value, expected));
        if (store === null) return undefined;
        ahead.push(expected === undefined ? sent : { ...sent, value: undefined });
      }
    }
    const server = store === from.server.store ? from.server : { ...from.server, store };
    return this.finish({ ...from, ahead, server, version: this.view.version }, from);
  }

  expected(peer: number, nth: number): Value | typeof NOTHING_FITS | undefined {
    const conn = this.connOf(peer);
    return conn ? this.view.expected(conn, nextIndex(this.from, peer, conn) + nth) : undefined;
  }

  private connOf(peer: number): Conn | undefined {
    if (this.sender?.id === peer) return this.sender;
    const link = linkTo(peer, this.from.links);
    return link ? (link.conn ?? undefined) : this.view.timeline.conns.get(peer);
  }

  private followEach(
    from: Configuration,
    request: Request | undefined,
    outcomes: readonly Outcome[],
  ): Configuration[] {
    return outcomes
      .map((outcome) => this.follow(from, request, outcome))
      .filter((next) => next !== undefined);
  }

  private follow(
    from: Configuration,
    request: Request | undefined,
    outcome: Outcome,
  ): Configuration | undefined {
    const { opened, outputs } = outcome;
    const guessed = request === undefined || this.view.isOptional(request);
    const draft: Draft = {
      position: from.position,
      waiting: request ? without(from.waiting, request, from.position) : from.waiting,
      ahead: from.ahead,
      links: opened.length > 0 ? withLinks(from.links, opened) : from.links,
      server: outcome.server,
      version: from.version,
      guesses: guessed ? from.guesses + 1 : from.guesses,
      trail:
        this.keepOrder && request ? { previous: from.trail, line: request.line, learnt: NONE } : from.trail,
    };
    for (let i = 0; i < outputs.length; i++) {
      const { peer, value, site, rule, matched } = outputs[i] as Output;
      const conn = this.connOf(peer) ?? null;
      if (conn === null && !linkTo(peer, draft.links)) continue;
      const index = nextIndex(draft, peer, conn);
      if (conn !== null && !matched && this.view.isUnseen(conn, index)) continue;
      draft.ahead = withSent(draft.ahead, {
        peer,
        conn,
        index,
        value: matched ? undefined : value,
        site,
        rule,
      });
    }
    return this.finish(draft, from);
  }

  private finish(draft: Draft, from: Configuration): Configuration | undefined {
    if (!this.passExplained(draft)) return undefined;
    if (draft.position > from.position) draft.guesses = 0;
    if (draft.links.length > 0) draft.links = linksInUse(draft);
    if (draft.server !== from.server && draft.server.store !== Store.empty) this.tidy(draft);
    return draft;
  }

  /** Moves the position past the responses that have been sent. False if it came to the wildcard. */
  private passExplained(draft: Draft): boolean {
    const { timeline, end } = this.view;
    for (; draft.position < end; draft.position++) {
      const event = timeline.at(draft.position);
      if (event.kind === "send") {
        if (firstOn(event.conn, draft.waiting) < 0) draft.waiting = appended(draft.waiting, event);
        continue;
      }
      const found = firstOn(event.conn, draft.ahead);
      if (found < 0) break;
      const { value, site, rule } = draft.ahead[found] as Sent;
      if (value !== undefined) {
        this.view.question.collect?.({ value, site, rule, store: draft.server.store });
        return false;
      }
      draft.ahead = draft.ahead.length === 1 ? NONE : draft.ahead.toSpliced(found, 1);
    }
    return true;
  }

  private tidy(draft: Draft): void {
    if (draft.trail) draft.trail = withLearnt(draft.trail, draft.server);
    const held = draft.ahead.length > 0 ? draft.ahead.map((sent) => sent.value ?? null) : NONE;
    const [server, resolved] = tidy(draft.server, held);
    draft.server = server;
    if (resolved === held) return;
    draft.ahead = draft.ahead.map((sent, i) =>
      resolved[i] === held[i] ? sent : { ...sent, value: resolved[i] },
    );
  }
}

function peerOf({ links }: Configuration, conn: Conn): number {
  return conn.inbound ? (links.find((link) => link.conn === conn)?.peer ?? conn.id) : conn.id;
}

function nextIndex({ ahead, position }: Configuration, peer: number, conn: Conn | null): number {
  for (let i = ahead.length - 1; i >= 0; i--) {
    const sent = ahead[i] as Sent;
    if (sent.peer === peer) return sent.index + 1;
  }
  return conn ? conn.responsesBefore(position) : 0;
}

/** The index of the first of `items` that is on `conn`, or -1. */
function firstOn(conn: Conn, items: readonly (Request | Sent)[]): number {
  for (let i = 0; i < items.length; i++) if (items[i]?.conn === conn) return i;
  return -1;
}

function linkTo(peer: number, links: readonly Link[]): Link | undefined {
  return links.find((link) => link.peer === peer);
}

function without(waiting: readonly Request[], taken: Request, position: number): readonly Request[] {
  const rest = waiting.toSpliced(waiting.indexOf(taken), 1);
  const { next } = taken;
  if (next === undefined || next.at >= position) return rest;
  let place = rest.length;
  while (place > 0 && (rest[place - 1] as Request).at > next.at) place--;
  return rest.toSpliced(place, 0, next);
}

function withSent(ahead: readonly Sent[], sent: Sent): readonly Sent[] {
  let place = ahead.length;
  while (place > 0 && (ahead[place - 1] as Sent).peer > sent.peer) place--;
  return place === ahead.length ? appended(ahead, sent) : ahead.toSpliced(place, 0, sent);
}

function withLinks(links: readonly Link[], opened: readonly number[]): readonly Link[] {
  return [...links, ...opened.map((peer) => ({ peer, conn: null }))].sort((a, b) => a.peer - b.peer);
}

function linksInUse({ links, position, waiting }: Configuration): readonly Link[] {
  return links.filter(({ conn }) => !conn?.closed || conn.lastAt >= position || firstOn(conn, waiting) >= 0);
}

function withLearnt(trail: Trail, { state, store }: Server): Trail {
  const learnt = new Map<number, Learnt>();
  mapTerms(state, (term) => {
    const value = store.resolve(term);
    if (term.operator === "variable" && !(value instanceof Term)) {
      learnt.set(term.id, { site: term.site, chosenAt: originOf(term.id), value });
    }
    return term;
  });
  return learnt.size > 0 ? { ...trail, learnt: [...trail.learnt, ...learnt.values()] } : trail;
}
