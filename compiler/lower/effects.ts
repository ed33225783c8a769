import type { LoopStep, Operation, Procedure, Step } from "./ir.js";
import { bodiesOf, stepsWithin, valuesOf } from "./steps.js";
import { valuesWithin } from "./values.js";

/** `peer` is naming one; `suspend` is pausing or receiving. */
export type Effect =
  | "read"
  | "write"
  | "send"
  | "receive"
  | "fork"
  | "choose"
  | "assume"
  | "connect"
  | "peer"
  | "cover"
  | "suspend";

const OF_OPERATION: Partial<Record<Operation, readonly Effect[]>> = {
  choose: ["choose"],
  fork: ["fork"],
  branch: ["fork"],
  sender: ["peer"],
  connect: ["connect", "peer"],
};

/** What the runtime must get control back between, if code can repeat it without bound. */
const UNBOUNDED: readonly Effect[] = ["send", "receive", "fork", "choose", "connect"];

type Exit = "end" | "break" | "continue" | "return";

interface Direct {
  readonly effects: Set<Effect>;
  readonly callees: Set<Procedure>;
}

function directly(steps: readonly Step[]): Direct {
  const effects = new Set<Effect>();
  const callees = new Set<Procedure>();
  for (const step of stepsWithin(steps)) {
    if (step.kind === "store") effects.add("write");
    if (step.kind === "receive") effects.add("receive").add("suspend");
    if (step.kind === "call") callees.add(step.callee);
    if (step.kind === "perform" && step.action !== "rule" && step.action !== "wait") effects.add(step.action);
    if (step.kind === "perform" && step.args.length > 1) effects.add("peer");
    for (const value of valuesOf(step).flatMap(valuesWithin)) {
      if (value.kind === "apply") callees.add(value.callee);
      if (value.kind === "global" && value.global.kind === "state") effects.add("read");
      if (value.kind === "operate")
        for (const effect of OF_OPERATION[value.operation] ?? []) effects.add(effect);
    }
  }
  return { effects, callees };
}

/**
 * What each procedure may do, itself or through those that it calls, and so where it has to suspend.
 *
 * The runtime explores forks by running a stretch of code again, so no stretch may fork or send without bound.
 * Every cycle that could, a loop or a recursion, therefore passes a `recv` or else gets a pause.
 */
export class Effects {
  private readonly summaries = new Map<Procedure, Direct>();
  private readonly callers = new Map<Procedure, Procedure[]>();
  /** The ancestors of each recursive procedure, and an empty set for each that is known not to be. */
  private readonly cycles = new Map<Procedure, ReadonlySet<Procedure>>();
  private readonly receivers = new Map<Procedure, boolean>();
  private readonly pausingLoops = new Set<LoopStep>();
  private readonly pausingEntries = new Set<Procedure>();

  constructor(procedures: readonly Procedure[]) {
    for (const procedure of procedures) this.callers.set(procedure, []);
    for (const procedure of procedures) {
      const summary = directly(procedure.body);
      this.summaries.set(procedure, summary);
      for (const callee of summary.callees) this.callers.get(callee)?.push(procedure);
    }
    for (const procedure of procedures)
      for (const effect of this.of(procedure)) this.spread(procedure, effect);
    for (const procedure of procedures) if (procedure.mode === "run") this.placePauses(procedure);
  }

  of(procedure: Procedure): ReadonlySet<Effect> {
    return (this.summaries.get(procedure) as Direct).effects;
  }

  isRecursive(procedure: Procedure): boolean {
    return this.ancestors(procedure).has(procedure);
  }

  /** The server is always split, since it ends by telling the runtime so. */
  suspends(procedure: Procedure): boolean {
    return procedure.routine.kind === "server" || this.of(procedure).has("suspend");
  }

  pausesAt(place: LoopStep | Procedure): boolean {
    return "routine" in place ? this.pausingEntries.has(place) : this.pausingLoops.has(place);
  }

  /** Whether every turn that is followed by another passes a `recv`. */
  receivesEachTurn(loop: LoopStep): boolean {
    const exits = this.silentExits(loop.body);
    return !exits.has("end") && !exits.has("continue");
  }

  private spread(origin: Procedure, effect: Effect): void {
    this.summaries.get(origin)?.effects.add(effect);
    for (const open = [origin]; open.length > 0; ) {
      for (const caller of this.callers.get(open.pop() as Procedure) ?? []) {
        const { effects } = this.summaries.get(caller) as Direct;
        if (!effects.has(effect)) open.push(caller);
        effects.add(effect);
      }
    }
  }

  /** The procedures that call this one, directly or not. */
  private ancestors(procedure: Procedure): ReadonlySet<Procedure> {
    const known = this.cycles.get(procedure);
    if (known !== undefined) return known;
    const found = new Set(this.callers.get(procedure));
    for (const each of found) for (const caller of this.callers.get(each) ?? []) found.add(caller);
    // Only a cycle's are asked for again, and keeping all would take quadratic space.
    this.cycles.set(procedure, found.has(procedure) ? found : new Set());
    return found;
  }

  private placePauses(procedure: Procedure): void {
    if (!UNBOUNDED.some((effect) => this.of(procedure).has(effect))) return;
    for (const step of stepsWithin(procedure.body)) {
      if (step.kind !== "loop" || this.receivesEachTurn(step)) continue;
      const { effects, callees } = directly(step.body);
      const all = [effects, ...[...callees].map((callee) => this.of(callee))];
      if (!UNBOUNDED.some((effect) => all.some((some) => some.has(effect)))) continue;
      this.pausingLoops.add(step);
      this.spread(procedure, "suspend");
    }
    if (!this.isRecursive(procedure)) return;
    this.silentExits(procedure.body, (callee) => {
      if (!this.ancestors(procedure).has(callee)) return;
      this.pausingEntries.add(procedure);
      this.spread(procedure, "suspend");
    });
  }

  /** The ways in which `steps` may be left without a `recv`. `onCall` is told of each call on the way. */
  private silentExits(steps: readonly Step[], onCall?: (callee: Procedure) => void): Set<Exit> {
    const exits = new Set<Exit>();
    for (const step of steps) {
      if (step.kind === "call") onCall?.(step.callee);
      if (step.kind === "receive" || (step.kind === "call" && this.alwaysReceives(step.callee))) return exits;
      if (step.kind === "break" || step.kind === "continue" || step.kind === "return")
        return exits.add(step.kind);
      if (step.kind !== "if" && step.kind !== "loop") continue;
      const inner = new Set(bodiesOf(step).flatMap((body) => [...this.silentExits(body, onCall)]));
      for (const exit of inner)
        if (exit === "return" || (step.kind === "if" && exit !== "end")) exits.add(exit);
      const passes = step.kind === "if" ? inner.has("end") : inner.has("break") || step.over !== undefined;
      if (!passes) return exits;
    }
    return exits.add("end");
  }

  private alwaysReceives(procedure: Procedure): boolean {
    if (!this.receivers.has(procedure) && this.of(procedure).has("receive")) {
      // A recursive call is taken to be silent.
      this.receivers.set(procedure, false);
      this.receivers.set(procedure, this.silentExits(procedure.body).size === 0);
    }
    return this.receivers.get(procedure) ?? false;
  }
}
