// Follows every run of the server at once, by abstract interpretation.
//
// Invariant: each run that reaches a step belongs to one of the situations that reach it, and has the values that
// the situation claims. A branch is dropped only where its condition is a literal, a loop is followed until its
// situations stop changing, and a `recv` forgets every variable. A call is followed into its callee; a recursive
// one is taken to do all that its effects allow. So whatever cannot be ruled out is taken to happen, and each
// finding errs on the side of withholding a fact.
import type { Global } from "../check/symbols.js";
import { isUnion, NOTHING } from "../check/types.js";
import type { Effects } from "../lower/effects.js";
import type { CallStep, LoopStep, Lowered, Procedure, Step, Value, Variable } from "../lower/ir.js";
import type { Split } from "../lower/split.js";
import { valuesOf } from "../lower/steps.js";
import { operandsOf } from "../lower/values.js";
import { type AbstractValue, built, fingerprint, UNKNOWN } from "./abstract-value.js";
import { evaluate, release } from "./evaluate.js";
import { ANY, Findings, mergeValues, type Point, type Situation, Situations } from "./situation.js";

const MAX_WORK = 3_000_000;
const MAX_CALL_DEPTH = 60;

/** Holds what a procedure returns, until its caller has taken it. */
const RESULT: Variable = { name: "result", type: NOTHING, mutable: true };
const START: Situation = {
  origin: undefined,
  request: ANY,
  response: undefined,
  wrote: false,
  variables: new Map(),
};

class GivenUp extends Error {}

/** Where the situations go that leave a list of steps early. */
type Exits = Readonly<Record<"break" | "continue" | "return", Situation[]>>;

/** Gives nothing if the server is beyond this analysis. */
export function explore(
  lowered: Lowered,
  effects: Effects,
  splits: ReadonlyMap<Procedure, Split>,
): Findings | undefined {
  const explorer = new Explorer(lowered, effects, splits);
  try {
    for (const ended of explorer.run(lowered.server, [START])) {
      explorer.findings.irregular = true;
      explorer.finishRequest(ended, undefined);
    }
  } catch (error) {
    if (error instanceof GivenUp) return undefined;
    throw error;
  }
  return explorer.findings;
}

class Explorer {
  readonly findings = new Findings();
  private readonly calls: CallStep[] = [];
  private readonly results = new Map<string | Global, AbstractValue>();
  private readonly liveAfter = new Map<Step, ReadonlySet<Variable>>();
  private work = 0;
  private depth = 0;

  constructor(
    private readonly lowered: Lowered,
    private readonly effects: Effects,
    splits: ReadonlyMap<Procedure, Split>,
  ) {
    for (const { resumptions } of splits.values()) {
      for (const [step, { live }] of resumptions) this.liveAfter.set(step, live);
    }
  }

  /** Gives the situations in which `procedure` returns. */
  run(procedure: Procedure, entering: readonly Situation[]): Situation[] {
    if (++this.depth > MAX_CALL_DEPTH) throw new GivenUp();
    const exits: Exits = { break: [], continue: [], return: [] };
    const ended = this.follow(procedure.body, entering, exits);
    this.depth--;
    return this.merged([...exits.return, ...ended.map((each) => assign(each, RESULT, UNKNOWN))]);
  }

  /** The request in hand is done with, and the server next waits at `point`. */
  finishRequest({ origin, request, response, wrote }: Situation, point: Point | undefined): void {
    if (origin === undefined) return;
    const { changes } = this.findings;
    this.findings.irregular ||= response === undefined;
    const row = changes.get(request) ?? new Map<string, boolean>();
    changes.set(request, row.set(response ?? ANY, row.get(response ?? ANY) || wrote || point !== origin));
  }

  private merged(situations: readonly Situation[]): Situation[] {
    return new Situations(this.findings, situations).members;
  }

  private follow(steps: readonly Step[], entering: readonly Situation[], exits: Exits): readonly Situation[] {
    let situations = entering;
    for (const step of steps) {
      if (situations.length === 0) break;
      for (const { variables } of situations) this.work += 4 + variables.size;
      if (this.work > MAX_WORK) throw new GivenUp();
      if (step.kind === "if") situations = this.followIf(step, situations, exits);
      else if (step.kind === "loop") situations = this.followLoop(step, situations, exits);
      else if (step.kind === "call") situations = this.followCall(step, situations);
      else if (step.kind === "receive") situations = this.receive(step, situations);
      else situations = situations.flatMap((situation) => this.take(step, situation, exits));
    }
    return situations;
  }

  private take(step: Step, situation: Situation, exits: Exits): Situation[] {
    const { findings } = this;
    const values = valuesOf(step);
    const [first = UNKNOWN, second] = values.map((value) => this.evaluate(value, situation));
    switch (step.kind) {
      case "declare":
      case "assign": {
        const connects = values.some((value) => operandsOf(value, "connect"));
        if (values.length === 0) return [forget(situation, step.variable)];
        return [assign({ ...situation, wrote: situation.wrote || connects }, step.variable, first)];
      }
      case "store":
        findings.unkeyed ||= first.kind !== "stateMap" || first.global !== step.global;
        return [{ ...situation, wrote: true }];
      case "perform": {
        release(findings, first);
        if (step.action === "assume") findings.irregular ||= situation.response !== undefined;
        if (step.action !== "send") return [situation];
        const owed = situation.origin !== undefined && situation.response === undefined;
        findings.irregular ||= !owed || (second !== undefined && second.kind !== "sender");
        const responses =
          first.kind === "built" && isUnion(values[0]?.type) ? [...first.variants.keys()] : [ANY];
        return responses.map((response) => ({ ...situation, response }));
      }
      default:
        exits[step.kind as keyof Exits].push(
          step.kind === "return" ? assign(situation, RESULT, first) : situation,
        );
        return [];
    }
  }

  private followIf(
    { arms, otherwise }: Extract<Step, { kind: "if" }>,
    entering: readonly Situation[],
    exits: Exits,
  ): Situation[] {
    const leaving: Situation[] = [];
    let undecided = entering;
    for (const { condition, body } of arms) {
      const outcomes = undecided.map((situation) => this.evaluate(condition, situation));
      const unless = (ruledOut: boolean) => (_: Situation, i: number) => {
        const outcome = outcomes[i] as AbstractValue;
        return outcome.kind !== "literal" || outcome.value !== ruledOut;
      };
      leaving.push(...this.follow(body, undecided.filter(unless(false)), exits));
      undecided = undecided.filter(unless(true));
    }
    return this.merged([...leaving, ...this.follow(otherwise, undecided, exits)]);
  }

  private followLoop(loop: LoopStep, entering: readonly Situation[], outer: Exits): Situation[] {
    const { over, body } = loop;
    const atHead = new Situations(this.findings);
    const leaving: Situation[] = [];
    const bounded = over !== undefined || this.effects.receivesEachTurn(loop);
    for (const situation of over ? entering : [])
      release(this.findings, this.evaluate(over?.items as Value, situation));
    for (let arriving = entering; arriving.length > 0; ) {
      let fresh = this.merged(arriving).flatMap((situation) => atHead.add(situation) ?? []);
      this.findings.lingers ||= !bounded && fresh.some(({ response }) => response !== undefined);
      if (over !== undefined) {
        leaving.push(...fresh);
        fresh = fresh.map((situation) => assign(assign(situation, over.index, UNKNOWN), over.item, UNKNOWN));
      }
      const exits: Exits = { break: leaving, continue: [], return: outer.return };
      arriving = [...this.follow(body, fresh, exits), ...exits.continue];
    }
    return this.merged(leaving);
  }

  private followCall(call: CallStep, entering: readonly Situation[]): Situation[] {
    const { callee, result } = call;
    const recursive = this.effects.isRecursive(callee);
    const passed = entering.map((situation) => {
      const args = call.args.map((arg) => this.evaluate(arg, situation));
      if (recursive) return assign(this.summarise(callee, args, situation), RESULT, UNKNOWN);
      return callee.parameters.reduce(
        (all, parameter, i) => assign(all, parameter, args[i] as AbstractValue),
        situation,
      );
    });
    this.calls.push(call);
    const returned = recursive ? passed : this.run(callee, passed);
    this.calls.pop();
    return returned.map((situation) => {
      const taken = result
        ? assign(situation, result, situation.variables.get(RESULT) ?? UNKNOWN)
        : situation;
      return forget(taken, RESULT, ...callee.parameters);
    });
  }

  /** Takes a recursive procedure to do all that its effects allow. */
  private summarise(callee: Procedure, args: readonly AbstractValue[], situation: Situation): Situation {
    const { findings } = this;
    const effects = this.effects.of(callee);
    if (effects.has("send") || effects.has("receive")) throw new GivenUp();
    for (const arg of args) release(findings, arg);
    findings.unkeyed ||= effects.has("read") || effects.has("write");
    findings.lingers ||= situation.response !== undefined;
    findings.irregular ||= situation.response !== undefined && effects.has("assume");
    findings.uncertainStart ||=
      situation.origin === undefined && (effects.has("fork") || effects.has("choose"));
    return { ...situation, wrote: situation.wrote || effects.has("write") || effects.has("connect") };
  }

  private receive(step: Extract<Step, { kind: "receive" }>, entering: readonly Situation[]): Situation[] {
    const { points } = this.findings;
    const stack = [...this.calls, step];
    const key = stack.map(({ site }) => site).join();
    const origin = points.get(key) ?? {
      id: points.size,
      live: new Set(stack.flatMap((each) => [...(this.liveAfter.get(each) ?? [])])),
    };
    points.set(key, origin);
    for (const situation of entering) this.finishRequest(situation, origin);
    const { type } = step.variable;
    const start = (request: string, known: AbstractValue): Situation =>
      assign({ ...START, origin, request }, step.variable, known);
    if (type.kind !== "named" || !isUnion(type)) return [start(ANY, { kind: "part", path: [] })];
    return type.data.constructors.map(({ name, fields }) =>
      start(
        name,
        built(
          name,
          fields.map((field) => [field.name, { kind: "part", path: [field.name] }]),
        ),
      ),
    );
  }

  private evaluate(value: Value, situation: Situation): AbstractValue {
    return evaluate(value, {
      findings: this.findings,
      situation,
      constant: (global) => {
        const initialiser = global.kind === "const" ? this.lowered.initialisers.get(global) : undefined;
        return initialiser ? this.remembered(global, () => this.evaluate(initialiser, START)) : UNKNOWN;
      },
      apply: (callee, args) => this.apply(callee, args, situation),
    });
  }

  private apply(callee: Procedure, args: readonly AbstractValue[], situation: Situation): AbstractValue {
    if (this.effects.isRecursive(callee)) {
      this.summarise(callee, args, situation);
      return UNKNOWN;
    }
    const key = JSON.stringify([
      callee.site,
      situation.request,
      situation.response === undefined,
      args.map(fingerprint),
    ]);
    return this.remembered(key, () => {
      const variables = new Map(
        callee.parameters.map((parameter, i) => [parameter, args[i] as AbstractValue]),
      );
      const [first = UNKNOWN, ...rest] = this.run(callee, [{ ...situation, variables }]).map(
        (each) => each.variables.get(RESULT) ?? UNKNOWN,
      );
      return rest.reduce((a, b) => mergeValues(this.findings, a, b), first);
    });
  }

  private remembered(key: string | Global, compute: () => AbstractValue): AbstractValue {
    const known = this.results.get(key) ?? compute();
    this.results.set(key, known);
    return known;
  }
}

function assign(situation: Situation, variable: Variable, known: AbstractValue): Situation {
  const wrote = situation.wrote || situation.origin?.live.has(variable) === true;
  return { ...situation, wrote, variables: new Map(situation.variables).set(variable, known) };
}

function forget(situation: Situation, ...forgotten: readonly Variable[]): Situation {
  const variables = new Map(situation.variables);
  for (const variable of forgotten) variables.delete(variable);
  return { ...situation, variables };
}
