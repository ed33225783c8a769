import type { Random } from "../random.js";
import { isJsonObject } from "../values/json.js";
import { constructorOf } from "../values/value.js";
import type { Crowd } from "./crowd.js";
import { type Batch, type Draft, type Generator, isDraft, type Wish } from "./generator.js";
import { replaceAt } from "./j-expression.js";
import { poolOf, requestLeaves } from "./parts.js";
import type { Run } from "./run.js";
import type { After } from "./script.js";

/** A run with fresh state to fall back on ends if it is still jammed after this many attempts to read back. */
const JAMMED_ROUNDS = 4;
/** Before it ends, it sends single requests for as long as ruling out all its explanations would take this many steps. */
const STEPS_TO_PLAY_OUT = 40_000;

export interface Plan {
  readonly clients: number;
  /** `undefined` pipelines nothing but a repeated read. */
  readonly pipeline: number | undefined;
  /** Whether another run can follow this one. */
  readonly expendable: boolean;
  /** Whether the run has sent as many requests as it was meant to. */
  isComplete(run: Run): boolean;
  /** Whether the test's budget is spent. */
  isSpent(run: Run): boolean;
  /** Asks for the time to wait. */
  mayWait(run: Run, milliseconds: number): boolean;
}

/** How the next stretch of a run overlaps its requests. */
interface Mood {
  readonly overlap: number;
  readonly clients: number;
  readonly switching: number;
  readonly checking: number;
  readonly until: number;
}

/**
 * Decides who sends when. Overlap finds races but can also excuse a wrong answer, so bursts alternate with
 * quiet stretches in which their effects are read back.
 */
export class Planner {
  private readonly batches = new Map<number, Batch>();
  private mood: Mood = { overlap: 0, clients: 1, switching: 0, checking: 0, until: 0 };
  private client = 1;
  private label = 1;
  private last: Draft | undefined;

  constructor(
    private readonly run: Run,
    private readonly plan: Plan,
    private readonly generator: Generator,
    private readonly crowd: Crowd,
    private readonly random: Random,
  ) {}

  async drive(): Promise<void> {
    const { run, plan, random, crowd } = this;
    await run.connect(this.someClients(plan.clients).sort());
    for (let jammed = 0; this.mayGoOn() && !plan.isComplete(run); jammed = crowd.isJammed ? jammed + 1 : 0) {
      if (jammed > JAMMED_ROUNDS && plan.expendable) {
        await this.playOut();
        break;
      }
      if (run.requests >= this.mood.until) this.changeMood();
      if (crowd.isJammed) await this.disentangle();
      else if (random.chance(this.mood.overlap)) await this.overlap();
      else await this.alone();
    }
    for (const [client, batch] of this.batches) {
      while (batch.length > 0 && this.mayGoOn()) await this.advance(client, "all");
    }
  }

  private mayGoOn(): boolean {
    return !this.run.isOver && !this.plan.isSpent(this.run);
  }

  private changeMood(): void {
    const { random, plan } = this;
    this.generator.changeMood();
    this.mood = {
      overlap: random.pick([0, 0.1, 0.3, 0.6]),
      clients: random.chance(0.6) ? plan.clients : random.between(Math.min(2, plan.clients), plan.clients),
      switching: random.pick([0.05, 0.3, 1]),
      checking: random.pick([0, 0, 0.4]),
      until: this.run.requests + random.between(10, 50),
    };
  }

  private async alone(): Promise<void> {
    const { random, mood } = this;
    if (random.chance(mood.switching)) this.client = random.between(1, mood.clients);
    await this.settle();
    // A wait is dear, so the most is made of the state that it leads to.
    const waits = !this.batchOf(this.client, {}).every(isDraft);
    if (waits && mood.clients > 1 && random.chance(0.6)) await this.race(this.client);
    else await this.advance(this.client, "all");
    if (this.last && !this.crowd.isRead(this.last.concrete) && random.chance(mood.checking))
      await this.readBack();
  }

  private async readBack(): Promise<void> {
    const { reads, model } = this.run.setup;
    // A written generator for one client has read-backs of its own, where it wants them.
    if (reads.length === 0 || (model.program.generate && this.plan.clients === 1)) return;
    await this.advance(this.random.between(1, this.mood.clients), "all", {
      read: true,
      relatedTo: this.last,
    });
  }

  private async disentangle(): Promise<void> {
    for (let i = 0; i < 6; i++) await this.advance(this.client, "all", { read: i % 2 === 0 });
    this.crowd.learn(await this.run.collapse());
  }

  private async playOut(): Promise<void> {
    const { run, plan } = this;
    const last = run.requests + STEPS_TO_PLAY_OUT / this.crowd.ambiguity;
    while (run.requests < last && this.mayGoOn() && !plan.isComplete(run)) {
      if (run.requests >= this.mood.until) this.changeMood();
      await this.advance(this.client, "all");
    }
  }

  private async overlap(): Promise<void> {
    const { clients, pipeline } = this.plan;
    const concurrent = clients > 1 ? 1 : 0;
    const pipelined = pipeline === undefined ? 0.3 : pipeline > 1 ? 3 : 0;
    const kind = this.random.weighted([4 * concurrent, 2 * concurrent, pipelined]);
    if (kind < 0) return this.alone();
    await this.settle();
    if (kind === 0) await this.race(this.random.between(1, this.mood.clients));
    else if (kind === 1) await this.stream();
    else await this.pipeline();
    for (let reads = concurrent * this.random.below(3); reads > 0; reads--) await this.readBack();
  }

  /** Several clients send at the same instant: the same request, or requests about the same thing. */
  private async race(leader: number): Promise<void> {
    const { random } = this;
    const everyone = this.someClients(this.mood.clients).filter((client) => client !== leader);
    const others = random.chance(0.4) ? everyone.slice(0, 1) : everyone;
    const contended = random.chance(0.6);
    const batch = this.batchOf(leader, { contended });
    const preparation = batch.slice(0, -1).filter(isDraft);
    while (batch.filter(isDraft).length > 1 && this.mayGoOn()) await this.advance(leader, "all");
    const first = await this.take(leader, {});
    if (first === undefined) return;
    const copying = this.crowd.isRead(first.concrete)
      ? 0
      : random.pick(contended ? [0.6, 1, 1] : [0, 0, 0.6, 1]);
    // Only a spec that tells its peers apart can need each racer to prepare, as for a transaction.
    const eachPrepares = !this.run.setup.model.facts.anonymous;
    const racers: [number, Draft][] = [[leader, first]];
    for (const client of others) {
      const copies = !this.batches.get(client)?.length && random.chance(copying);
      if (copies && eachPrepares) for (const draft of preparation) await this.sendAlone(client, draft);
      const draft = copies ? this.variation(first) : await this.take(client, { relatedTo: first });
      if (draft) racers.push([client, draft]);
    }
    await this.burst(racers);
  }

  /** The same keys and hidden values with another payload, so that it shows which of the racers won. */
  private variation(original: Draft): Draft {
    if (this.random.chance(0.25)) return original;
    const { model } = this.run.setup;
    const type = constructorOf(original.concrete);
    const donor = this.generator.next({ type }).findLast(isDraft);
    if (donor === undefined || constructorOf(donor.concrete) !== type || !isJsonObject(donor.concrete))
      return original;
    let { request, concrete } = original;
    const subject = this.crowd.keyOf(donor.concrete);
    const donated = requestLeaves(model, donor.concrete).filter(({ path, pool, json }) => {
      const { key, hidden, measured } = poolOf(model, pool);
      // A payload may index some inner map too, as content does for its tags in std/http.
      const isSubject = key && (subject === null || json === subject);
      // An amount was chosen to fit the state, so it is seldom worth changing.
      const isPayload = !isSubject && !hidden && (!measured || this.random.chance(0.3));
      return path.length === 1 && isPayload && !original.references?.some(({ into }) => into[0] === path[0]);
    });
    // Of several plain fields, as in a compare-and-swap, the last is the likeliest payload.
    for (const { path, json } of this.random.chance(0.6) ? donated.slice(-1) : donated) {
      request = replaceAt(request, path, json);
      concrete = replaceAt(concrete, path, json);
    }
    return { ...original, request, concrete };
  }

  /** Each client sends again as soon as it has its answer. */
  private async stream(): Promise<void> {
    const { run, random } = this;
    const clients = this.someClients(this.mood.clients);
    await run.connect(clients);
    const length = clients.length * random.between(1, 5);
    for (let sent = 0; sent < length && this.mayGoOn(); sent++) {
      await run.until(() => clients.some((client) => run.isIdle(client)));
      await this.advance(clients.find((client) => run.isIdle(client)) ?? 1, sent === 0 ? "all" : "own");
    }
  }

  private async pipeline(): Promise<void> {
    const { random, plan } = this;
    if (plan.pipeline === undefined) {
      const read = await this.take(this.client, { read: true });
      const times = read === undefined ? 0 : this.crowd.isRead(read.concrete) ? 2 : 1;
      return this.burst(Array.from({ length: times }, () => [this.client, read as Draft]));
    }
    const requests: [number, Draft][] = [];
    const clients = this.someClients(random.chance(0.5) ? 1 : this.mood.clients);
    for (
      let depth = random.chance(0.5) ? plan.pipeline : random.between(2, plan.pipeline);
      depth > 0;
      depth--
    ) {
      for (const client of clients) {
        const draft = await this.take(client, {
          relatedTo: random.chance(0.5) ? requests.at(-1)?.[1] : undefined,
        });
        if (draft) requests.push([client, draft]);
      }
    }
    return this.burst(requests);
  }

  /** Sends the requests back to back, as far as the search has room for them. */
  private async burst(requests: readonly [client: number, draft: Draft][]): Promise<void> {
    await this.settle();
    await this.run.connect(requests.map(([client]) => client));
    for (const [index, [client, draft]] of requests.entries()) {
      const after = index === 0 ? "all" : this.run.isIdle(client) ? "own" : "none";
      if (!(this.crowd.hasRoom(client, draft.concrete) && this.send(client, after, draft))) {
        await this.sendAlone(client, draft);
      }
    }
  }

  /** Sends the client's next request. */
  private async advance(client: number, after: After, wish: Wish = {}): Promise<void> {
    if (after === "all") await this.settle();
    const draft = await this.take(client, wish);
    if (draft === undefined) return;
    if (!(this.crowd.hasRoom(client, draft.concrete) && this.send(client, after, draft))) {
      await this.sendAlone(client, draft);
    }
  }

  private async sendAlone(wanted: number, draft: Draft): Promise<void> {
    await this.settle();
    // Requests that got no response are in no known order with another connection's, however long ago they were sent.
    const client = this.crowd.hasRoom(wanted, draft.concrete) ? wanted : (this.crowd.busiest() ?? wanted);
    do await this.run.admit(client, "all");
    while (!this.send(client, "all", draft) && this.mayGoOn());
  }

  private send(client: number, after: After, draft: Draft): boolean {
    const { request, references } = draft;
    if (!this.mayGoOn() || !this.run.send({ label: this.label, client, after, request, references }))
      return false;
    this.label += 2;
    this.last = draft;
    this.crowd.note(client, draft.concrete);
    return true;
  }

  /** Waits for quiet, and finds out what the overlap since the last quiet has cost. */
  private async settle(): Promise<void> {
    const { run, crowd } = this;
    await run.quiet();
    if (crowd.needsMeasuring) crowd.learn(await run.collapse());
    crowd.release((client) => (run.switchboard.lineOf(client)?.last?.responses ?? 1) > 0);
  }

  /** The client's next request, after any waits that come before it. */
  private async take(client: number, wish: Wish): Promise<Draft | undefined> {
    const batch = this.batchOf(client, wish);
    for (let item = batch.shift(); item && this.mayGoOn(); item = batch.shift()) {
      if (isDraft(item)) return item;
      if (this.plan.mayWait(this.run, item.wait)) await this.run.pause(item.wait);
    }
    return undefined;
  }

  private batchOf(client: number, wish: Wish): Batch {
    const pending = this.batches.get(client);
    if (pending?.length) return pending;
    const batch = this.run.isOver ? [] : this.generator.next(wish);
    this.batches.set(client, batch);
    return batch;
  }

  private someClients(count: number): number[] {
    const among = Math.max(count, this.mood.clients);
    return this.random.shuffled(Array.from({ length: among }, (_, i) => i + 1)).slice(0, count);
  }
}
