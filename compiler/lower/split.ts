import type { SiteId } from "../../runtime/machine/program.js";
import { BOOL, INT, NOTHING, optionOf } from "../check/types.js";
import type { Effects } from "./effects.js";
import type { CallStep, LoopStep, Piece, Procedure, Step, Variable } from "./ir.js";
import { findLive } from "./liveness.js";
import { completes, stepsWithin } from "./steps.js";
import { literal, operate, read } from "./values.js";

/** A procedure that may suspend, cut at each place where it does. */
export interface Split {
  readonly entry: Piece;
  /** The others, in the order in which they are first reached. */
  readonly pieces: readonly Piece[];
  /** For each `recv` and each call that may suspend, the piece that goes on after it, unless it is a tail call. */
  readonly resumptions: ReadonlyMap<Step, Piece>;
}

/** What `break` and `continue` become inside a loop that has been split. */
type Jumps = Readonly<Record<"break" | "continue", readonly Step[]>>;

export function split(procedure: Procedure, effects: Effects): Split {
  const splitter = new Splitter(effects);
  const body = splitter.sequence(procedure.body, [{ kind: "return" }], undefined);
  const { site } = procedure;
  const paused: Step = { kind: "suspend", how: "pause", site, next: pieceOf("body", site, body) };
  const entry = pieceOf("entry", site, effects.pausesAt(procedure) ? [paused] : body);
  const reached = new Set([entry]);
  for (const piece of reached) {
    for (const step of stepsWithin(piece.body)) if ("next" in step && step.next) reached.add(step.next);
  }
  findLive([...reached]);
  return { entry, pieces: [...reached].slice(1), resumptions: splitter.resumptions };
}

function pieceOf(purpose: string, site: SiteId | undefined, body: readonly Step[], input?: Variable): Piece {
  return { purpose, site, input, live: new Set(), body };
}

class Splitter {
  readonly resumptions = new Map<Step, Piece>();

  constructor(private readonly effects: Effects) {}

  /**
   * `steps` and then `after`, as code in which every path ends with a transfer or a `return`. It works backwards,
   * as a step that suspends needs the code that follows it.
   */
  sequence(steps: readonly Step[], after: readonly Step[], jumps: Jumps | undefined): readonly Step[] {
    let rest = completes(steps) ? after : [];
    let end = steps.length;
    for (let index = end - 1; index >= -1; index--) {
      const step = steps[index];
      if (step !== undefined && !stepsWithin([step]).some((inner) => this.suspends(inner))) continue;
      rest = [...redirect(steps.slice(index + 1, end), jumps), ...rest];
      if (step !== undefined) rest = this.cut(step, rest, jumps);
      end = index;
    }
    return rest;
  }

  private suspends(step: Step): boolean {
    if (step.kind === "loop") return this.effects.pausesAt(step);
    return step.kind === "receive" || (step.kind === "call" && this.effects.suspends(step.callee));
  }

  private cut(step: Step, rest: readonly Step[], jumps: Jumps | undefined): readonly Step[] {
    if (step.kind === "call") return [this.cutCall(step, rest)];
    if (step.kind === "receive") {
      const next = pieceOf("received", step.site, rest, step.variable);
      this.resumptions.set(step, next);
      return [{ kind: "suspend", how: "receive", site: step.site, next }];
    }
    const after = shareable(rest);
    if (step.kind !== "if") return this.cutLoop(step as LoopStep, after);
    const arms = step.arms.map(({ condition, body }) => ({
      condition,
      body: this.sequence(body, after, jumps),
    }));
    return [{ kind: "if", arms, otherwise: this.sequence(step.otherwise, after, jumps) }];
  }

  private cutCall(call: CallStep, rest: readonly Step[]): Step {
    const [first] = rest;
    if (first?.kind === "return") {
      const { value } = first;
      const passesOn = value === undefined || (value.kind === "variable" && value.variable === call.result);
      if (passesOn) return { kind: "enter", call, next: undefined };
    }
    const input = call.result ?? {
      name: "_",
      type: call.callee.routine.result ?? optionOf(NOTHING),
      mutable: false,
    };
    const next = pieceOf(`after_${call.callee.routine.name}`, call.site, rest, input);
    this.resumptions.set(call, next);
    return { kind: "enter", call, next };
  }

  private cutLoop(loop: LoopStep, after: readonly Step[]): readonly Step[] {
    const { site, over } = loop;
    const next = pieceOf("loop", site, []);
    const turn: Step = this.effects.pausesAt(loop)
      ? { kind: "suspend", how: "pause", site, next }
      : { kind: "goto", next };
    const body = this.sequence(loop.body, [turn], { break: after, continue: [turn] });
    if (over === undefined) {
      next.body = body;
      return [turn];
    }
    const { item, items, index } = over;
    const done = operate(">=", BOOL, [read(index), operate("len", INT, [items])]);
    const found = operate("index", optionOf(item.type), [items, read(index)]);
    next.body = [
      { kind: "if", arms: [{ condition: done, body: after }], otherwise: [] },
      { kind: "declare", variable: item, value: operate("unwrap", item.type, [found]) },
      { kind: "assign", variable: index, value: operate("add", INT, [read(index), literal(1n)]) },
      ...body,
    ];
    return [{ kind: "declare", variable: index, value: literal(0n) }, turn];
  }
}

/** `rest` in a form short enough to repeat at the end of several branches. */
function shareable(rest: readonly Step[]): readonly Step[] {
  if (rest.length <= 1 && rest[0]?.kind !== "if" && rest[0]?.kind !== "loop") return rest;
  return [{ kind: "goto", next: pieceOf("join", undefined, rest) }];
}

function redirect(steps: readonly Step[], jumps: Jumps | undefined): readonly Step[] {
  if (jumps === undefined) return steps;
  return steps.flatMap((step) => {
    if (step.kind === "break" || step.kind === "continue") return jumps[step.kind];
    if (step.kind !== "if") return step;
    const arms = step.arms.map(({ condition, body }) => ({ condition, body: redirect(body, jumps) }));
    return { kind: "if", arms, otherwise: redirect(step.otherwise, jumps) };
  });
}
