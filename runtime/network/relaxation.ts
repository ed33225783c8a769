import type { Observation } from "../backtracker/judge.js";
import { equal } from "../constraints/operators.js";
import { LimitReached } from "../limit-reached.js";
import type { Model } from "../machine/model.js";
import { hashServer, initialServer, type Server, sameServer, tidy } from "../machine/server.js";
import { NO_EXPECTATIONS, Stepper } from "../machine/step.js";
import { mix } from "../values/scalar.js";
import { hashValue, identical, type Value } from "../values/value.js";
import { HashSet } from "./hash-set.js";

const MAX_EVENTS = 10_000;
const MAX_NODES = 5000;
/** A longer chain of new states between two responses is taken as a sign that repeats never settle. */
const MAX_CHAIN = 32;
/** All the work that it may ever do. Following an edge costs 1. */
const MAX_WORK = 30_000_000;
const WORK_FOR_A_STEP = 100;
/** A spec's step may be slow, and the caller has a deadline to look at. */
const STEPS_IN_A_CALL = 2000;

/** Ends a call early. What it had found stays in the graph. */
class Pause extends Error {}

interface Message {
  readonly conn: number;
  readonly value: Value;
}

/** A state of the server. */
interface Node {
  readonly server: Server;
  readonly successors: Set<Node>;
  /** How many of the distinct requests it has been given. A paused server has one step, which takes none. */
  tried: number;
}

/** A response, with the states to which a step that sends it leads. */
interface Sending extends Message {
  readonly leadsTo: Set<Node>;
}

/**
 * Refutes a history under every network model at once, without running one.
 *
 * A model emits only what it absorbed, so none allows more than the network that delivers anything sent so far, in
 * any order and any number of times. That network has no state, which leaves only a graph of the server's states.
 *
 * Invariant: after each response, a run that explains the history so far is at one of `possible`, and took only
 * edges of the graph. It must have sent that response at some time, so the states that follow from no such edge are
 * dropped. If none is left the history is invalid. Otherwise, and if the graph grows too large, nothing is claimed.
 */
export class Relaxation {
  private readonly stepper: Stepper;
  private readonly events: Observation[] = [];
  private read = 0;
  private readonly requests: Message[] = [];
  private readonly distinctRequests = new HashSet<Message>(sameMessage);
  private readonly sendings: Sending[] = [];
  private readonly distinctSendings = new HashSet<Sending>(sameMessage);
  private readonly nodes = new HashSet<Node>((a, b) => sameServer(a.server, b.server));
  private possible: readonly Node[];
  private work = 0;
  private stepsLeft = 0;
  /** Each step names its choices afresh, so that no run uses a name twice. */
  private origins = 0;
  private invalidBy = Infinity;
  private gaveUp: boolean;

  constructor(model: Model) {
    this.stepper = new Stepper(model);
    this.possible = [this.nodeOf(initialServer(model))];
    // Which of the server's own connections a response came on depends on the run.
    this.gaveUp = model.facts.opensConnections === true;
  }

  observe(observation: Observation): void {
    if (this.events.length < MAX_EVENTS) this.events.push(observation);
  }

  /** Whether the history is shown to be invalid by `line`. Call it again after `unfinished` or `SolverNeeded`. */
  refutes(line: number): boolean | "unfinished" {
    this.stepsLeft = STEPS_IN_A_CALL;
    try {
      for (; !this.gaveUp && this.invalidBy === Infinity && this.read < this.events.length; this.read++) {
        this.take(this.events[this.read] as Observation);
      }
    } catch (error) {
      if (error instanceof Pause) return "unfinished";
      if (!(error instanceof LimitReached)) throw error;
      this.gaveUp = true;
    }
    return this.invalidBy !== Infinity && this.invalidBy <= line;
  }

  private take(event: Observation): void {
    if (event.kind === "send" && this.distinctRequests.add(hashMessage(event), event))
      this.requests.push(event);
    if (event.kind !== "recv") return;
    const { conn, value: observed, line } = event;
    const reached = this.explore();
    this.spend(this.sendings.length);
    const afterSending = this.descendants(
      this.sendings
        .filter(
          (sent) => sent.conn === conn && observed !== undefined && equal(sent.value, observed) !== false,
        )
        .flatMap(({ leadsTo }) => [...leadsTo]),
    );
    this.possible = reached.filter((node) => afterSending.has(node));
    if (this.possible.length === 0) this.invalidBy = line;
  }

  /** Every state that the requests so far can lead to from a possible one. */
  private explore(): Node[] {
    const reached = new Set(this.possible);
    for (let level = this.possible, chain = 0; level.length > 0; chain++) {
      if (chain > MAX_CHAIN) throw new LimitReached("repeated requests keep changing the state");
      const next: Node[] = [];
      for (const node of level) {
        this.expand(node);
        this.spend(1 + node.successors.size);
        for (const successor of node.successors) {
          if (!reached.has(successor)) next.push(successor);
          reached.add(successor);
        }
      }
      level = next;
    }
    return [...reached];
  }

  private descendants(roots: readonly Node[]): Set<Node> {
    const found = new Set(roots);
    for (const { successors } of found) {
      this.spend(1 + successors.size);
      for (const successor of successors) found.add(successor);
    }
    return found;
  }

  private expand(node: Node): void {
    const { status } = node.server;
    const inputs = status === "receiving" ? this.requests : status === "paused" ? [undefined] : [];
    for (; node.tried < inputs.length; node.tried++) this.step(node, inputs[node.tried]);
  }

  private step(from: Node, request: Message | undefined): void {
    if (--this.stepsLeft < 0) throw new Pause();
    const input = request && { value: request.value, peer: request.conn, origin: ++this.origins };
    const outcomes = this.stepper.step(from.server, input, NO_EXPECTATIONS);
    if (this.stepper.limit) throw this.stepper.limit;
    this.spend(WORK_FOR_A_STEP * Math.max(1, outcomes.length));
    for (const { server, outputs } of outcomes) {
      const to = this.nodeOf(tidy(server, [])[0]);
      from.successors.add(to);
      for (const { peer, value } of outputs) this.sendingOf(peer, value).leadsTo.add(to);
    }
  }

  private nodeOf(server: Server): Node {
    if (this.nodes.size > MAX_NODES) throw new LimitReached("the server has too many states");
    return this.nodes.intern(hashServer(server), { server, successors: new Set(), tried: 0 });
  }

  private sendingOf(conn: number, value: Value): Sending {
    const fresh = { conn, value, leadsTo: new Set<Node>() };
    const sending = this.distinctSendings.intern(hashMessage(fresh), fresh);
    if (sending === fresh) this.sendings.push(fresh);
    return sending;
  }

  private spend(work: number): void {
    this.work += work;
    if (this.work > MAX_WORK) throw new LimitReached("the graph of states is too large");
  }
}

function hashMessage({ conn, value }: Message): number {
  return mix(hashValue(conn), hashValue(value));
}

function sameMessage(a: Message, b: Message): boolean {
  return a.conn === b.conn && identical(a.value, b.value);
}
