import { hashServer, sameServer } from "../machine/server.js";
import { mix } from "../values/scalar.js";
import { hashValue, identical } from "../values/value.js";
import type { Configuration, Sent } from "./configuration.js";
import type { Request } from "./timeline.js";
import type { View } from "./view.js";

interface Entry {
  readonly configuration: Configuration;
  next: Entry | undefined;
}

/**
 * The configurations that a search has come to.
 *
 * One covers another if they differ only in that it has more optional requests still waiting. It can then do all
 * that the other can, in as few steps, by never taking them.
 */
export class Memo {
  size = 0;
  private readonly buckets = new Map<number, Entry>();

  constructor(
    private readonly view: View,
    private readonly subsumption: boolean,
  ) {}

  /** Adds `configuration`, unless one that covers it is already here. */
  add(configuration: Configuration): boolean {
    const hash = this.hash(configuration);
    const first = this.buckets.get(hash);
    for (let entry = first; entry !== undefined; entry = entry.next) {
      if (this.covers(entry.configuration, configuration)) return false;
    }
    this.buckets.set(hash, { configuration, next: first });
    this.size++;
    return true;
  }

  forgetBefore(position: number): void {
    const kept: Configuration[] = [];
    for (const first of this.buckets.values()) {
      for (let entry: Entry | undefined = first; entry !== undefined; entry = entry.next) {
        if (entry.configuration.position >= position) kept.push(entry.configuration);
      }
    }
    this.buckets.clear();
    this.size = 0;
    for (const configuration of kept) this.add(configuration);
  }

  private isSpare(request: Request): boolean {
    return this.subsumption && this.view.isOptional(request);
  }

  private hash({ position, server, waiting, ahead }: Configuration): number {
    let hash = mix(position, hashServer(server));
    for (let i = 0; i < waiting.length; i++) {
      const request = waiting[i] as Request;
      if (!this.isSpare(request)) hash ^= request.hash;
    }
    for (let i = 0; i < ahead.length; i++) {
      const { index, value } = ahead[i] as Sent;
      hash = mix(hash, value === undefined ? index : hashValue(value));
    }
    return hash;
  }

  private covers(a: Configuration, b: Configuration): boolean {
    return (
      a.position === b.position &&
      this.coversWaiting(a.waiting, b.waiting) &&
      a.ahead.length === b.ahead.length &&
      a.ahead.every((sent, i) => sameSent(sent, b.ahead[i] as Sent)) &&
      a.links.length === b.links.length &&
      a.links.every(({ peer, conn }, i) => peer === b.links[i]?.peer && conn === b.links[i].conn) &&
      sameServer(a.server, b.server)
    );
  }

  private coversWaiting(more: readonly Request[], fewer: readonly Request[]): boolean {
    if (more.length < fewer.length) return false;
    let matched = 0;
    for (const request of more) {
      if (request === fewer[matched]) matched++;
      else if (!this.isSpare(request)) return false;
    }
    return matched === fewer.length;
  }
}

function sameSent(a: Sent, b: Sent): boolean {
  if (a.peer !== b.peer || a.index !== b.index) return false;
  return a.value === undefined || b.value === undefined ? a.value === b.value : identical(a.value, b.value);
}
