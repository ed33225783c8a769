import type { Model } from "../machine/model.js";
import type { Json } from "../values/json.js";
import { constructorOf } from "../values/value.js";
import type { Key } from "../values/value-map.js";
import type { Setup } from "./stage.js";

const FEWEST_ORDERS = 6;
const MOST_ORDERS = 50_000;
/** The orders of requests that get no response are not among the explanations yet, so they cannot be measured. */
const MOST_UNSEEN_ORDERS = 24;
/** With more explanations than this alive, nothing more is raced until responses have thinned them out. */
const MAX_AMBIGUITY = 100;
const SLIGHT_AMBIGUITY = 24;
/** Overlap that is too costly to measure lowers the ceiling on orders, but not below this. */
const LOWEST_CEILING = 500;
/** A spec whose ambiguity has stayed slight this often forgets the order of writes, and can be trusted to go on so. */
const MEASUREMENTS_FOR_TRUST = 150;
/** One run may never race the kinds of request whose order lasts, so it takes many to earn trust. */
const TRUST_FROM_ONE_RUN = 15;

/** How much overlap the search has coped with. It is learnt over all the runs of a test. */
export interface Allowance {
  orders: number;
  ceiling: number;
  /** Rises while overlap leaves few explanations. Once they have piled up, it is gone for good. */
  trust: number;
}

export function initialAllowance({ facts }: Model): Allowance {
  return { orders: FEWEST_ORDERS, ceiling: facts.answersOnce ? MOST_ORDERS : MOST_UNSEEN_ORDERS, trust: 0 };
}

/**
 * Keeps overlap within what the search can afford. Every order in which the server may have taken overlapping writes
 * is an explanation, and in a queue or a log they all stay alive until something is read back.
 */
export class Crowd {
  ambiguity = 1;
  /** For each key, each client's writes that are in no known order with the others'. */
  private readonly writes = new Map<Key | null, Map<number, number>>();

  private readonly model: Model;
  private readonly trusted: boolean;
  private trustToGive: number;

  /** Measuring costs a search of every order, so a short run with `mayTrust` does without it where that seems safe. */
  constructor(
    private readonly setup: Pick<Setup, "model" | "reads">,
    private readonly allowance: Allowance,
    mayTrust: boolean,
  ) {
    this.model = setup.model;
    this.trusted = mayTrust && allowance.trust >= MEASUREMENTS_FOR_TRUST;
    this.trustToGive = this.model.facts.answersOnce ? TRUST_FROM_ONE_RUN : 0;
  }

  get isJammed(): boolean {
    return this.ambiguity > MAX_AMBIGUITY;
  }

  /** Whether the writes noted so far may have gone in more than one order. */
  get needsMeasuring(): boolean {
    return !this.trusted && [...this.writes.values()].some((counts) => counts.size > 1);
  }

  hasRoom(client: number, request: Json): boolean {
    if (this.isRead(request)) return true;
    const counts = new Map(this.writes.get(this.keyOf(request)));
    counts.set(client, (counts.get(client) ?? 0) + 1);
    return (
      interleavings(counts.values()) <=
      Math.max(1, Math.min(this.allowance.orders, MOST_ORDERS / this.ambiguity))
    );
  }

  note(client: number, request: Json): void {
    if (this.isRead(request)) return;
    const key = this.keyOf(request);
    const counts = this.writes.get(key) ?? new Map<number, number>();
    this.writes.set(key, counts.set(client, (counts.get(client) ?? 0) + 1));
  }

  /** The client with the most writes noted, if any has one. */
  busiest(): number | undefined {
    const counts = [...this.writes.values()].flatMap((byClient) => [...byClient]);
    return counts.sort((a, b) => b[1] - a[1])[0]?.[0];
  }

  /** Drops the writes of the clients whose requests have all been taken for certain. */
  release(isAcknowledged: (client: number) => boolean): void {
    for (const [key, counts] of this.writes) {
      for (const client of counts.keys()) if (isAcknowledged(client)) counts.delete(client);
      if (counts.size === 0) this.writes.delete(key);
    }
  }

  /** Takes in how many explanations the last overlap has left: `Infinity` if counting them cost too much. */
  learn(ambiguity: number): void {
    const { allowance, isJammed: wasJammed } = this;
    this.ambiguity = ambiguity;
    if (ambiguity <= SLIGHT_AMBIGUITY) allowance.trust += this.trustToGive-- > 0 ? 1 : 0;
    else if (ambiguity <= MAX_AMBIGUITY || ambiguity === Infinity) allowance.trust /= 2;
    else allowance.trust = -Infinity;
    if (wasJammed) return;
    if (ambiguity === Infinity)
      allowance.ceiling = Math.min(allowance.ceiling, Math.max(LOWEST_CEILING, allowance.orders / 8));
    const orders = allowance.orders * (this.isJammed ? 1 / 16 : ambiguity > SLIGHT_AMBIGUITY ? 1 : 1.5);
    allowance.orders = Math.min(allowance.ceiling, Math.max(FEWEST_ORDERS, orders));
  }

  isRead(request: Json): boolean {
    return this.model.facts.answersOnce === true && this.setup.reads.includes(constructorOf(request) ?? "");
  }

  keyOf(request: Json): Key | null {
    const { facts, messages, spec } = this.model;
    return facts.keyOf?.(messages.decode(request, spec.schema.request.shape)) ?? null;
  }
}

/** The multinomial coefficient. */
function interleavings(counts: Iterable<number>): number {
  let orders = 1;
  let total = 0;
  for (const count of counts) for (let i = 1; i <= count; i++) orders = (orders * ++total) / i;
  return orders;
}
