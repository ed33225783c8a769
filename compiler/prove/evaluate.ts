import type { Global } from "../check/symbols.js";
import type { Procedure, Value } from "../lower/ir.js";
import { type AbstractValue, built, fieldOf, fingerprint, UNKNOWN } from "./abstract-value.js";
import type { Findings, Situation } from "./situation.js";

export interface Evaluation {
  readonly findings: Findings;
  readonly situation: Situation;
  constant(global: Global): AbstractValue;
  apply(callee: Procedure, args: readonly AbstractValue[]): AbstractValue;
}

const truth = (value: boolean): AbstractValue => ({ kind: "literal", value });

/** Finds what is certain about `value`, and notes how it uses the state. */
export function evaluate(value: Value, evaluation: Evaluation): AbstractValue {
  const args = "args" in value ? value.args.map((arg) => evaluate(arg, evaluation)) : [];
  switch (value.kind) {
    case "literal":
      return value.value === null ? built("None", []) : { kind: "literal", value: value.value };
    case "variable":
      return evaluation.situation.variables.get(value.variable) ?? UNKNOWN;
    case "global":
      return value.global.kind === "state"
        ? { kind: "stateMap", global: value.global }
        : evaluation.constant(value.global);
    case "construct": {
      const fields = value.made.fields.map(
        ({ name }, i) => [name, release(evaluation.findings, args[i] as AbstractValue)] as const,
      );
      return built(value.made.name, fields);
    }
    case "field": {
      const target = release(evaluation.findings, args[0] as AbstractValue);
      if (target.kind !== "part") return fieldOf(target, value.name, value.made?.name);
      const always = value.made === undefined || value.made.owner.constructors.length === 1;
      return always ? { kind: "part", path: [...target.path, value.name] } : UNKNOWN;
    }
    case "apply":
      return evaluation.apply(value.callee, args);
    case "operate":
      return operate(value, args, evaluation);
  }
}

/** For a value that goes where it is no longer followed. If it is a state map, any of its keys may be used there. */
export function release(findings: Findings, known: AbstractValue): AbstractValue {
  if (known.kind !== "stateMap") return known;
  findings.unkeyed = true;
  return UNKNOWN;
}

function noteKey({ findings, situation }: Evaluation, key: AbstractValue): void {
  const path = key.kind === "part" ? key.path : undefined;
  const earlier = findings.keys.get(situation.request) ?? path;
  if (path === undefined || earlier?.join() !== path.join()) findings.unkeyed = true;
  else findings.keys.set(situation.request, path);
}

function operate(
  { operation }: Extract<Value, { kind: "operate" }>,
  args: readonly AbstractValue[],
  evaluation: Evaluation,
): AbstractValue {
  const { findings, situation } = evaluation;
  const [map, ...others] = args;
  if (map?.kind === "stateMap" && (operation === "index" || operation === "set" || operation === "delete")) {
    noteKey(evaluation, others.map((other) => release(findings, other))[0] as AbstractValue);
    return operation === "index" ? UNKNOWN : map;
  }
  const [a = UNKNOWN, b = UNKNOWN] = args.map((arg) => release(findings, arg));
  const only = a.kind === "built" && a.variants.size === 1 ? [...a.variants.keys()][0] : undefined;
  switch (operation) {
    case "some":
      return built("Some", [["value", a]]);
    case "isSome":
      return only === undefined ? UNKNOWN : truth(only === "Some");
    case "unwrap":
      return fieldOf(a, "value", "Some");
    case "tag":
      return only === undefined ? UNKNOWN : { kind: "literal", value: only };
    case "is":
    case "equal":
      if (a.kind === "literal" && b.kind === "literal") return truth(fingerprint(a) === fingerprint(b));
      if (a.kind !== "built" || b.kind !== "built") return UNKNOWN;
      if (![...a.variants.keys()].some((name) => b.variants.has(name))) return truth(false);
      return only !== undefined && b.variants.size === 1 && a.variants.get(only)?.size === 0
        ? truth(true)
        : UNKNOWN;
    case "not":
      return a.kind === "literal" ? truth(!a.value) : UNKNOWN;
    case "and":
    case "or": {
      const decisive = operation === "or";
      if ([a, b].some((side) => side.kind === "literal" && side.value === decisive)) return truth(decisive);
      return a.kind === "literal" && b.kind === "literal" ? truth(!decisive) : UNKNOWN;
    }
    case "sender":
      return { kind: "sender" };
    case "choose":
    case "fork":
    case "branch":
      findings.uncertainStart ||= situation.origin === undefined;
      return operation === "branch" && a.kind === "literal" ? a : UNKNOWN;
    default:
      return UNKNOWN;
  }
}
