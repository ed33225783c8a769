import type { Model, Server } from "../check/model.js";
import { isUnion } from "../check/types.js";
import type { Effects } from "../lower/effects.js";
import type { Lowered, Procedure } from "../lower/ir.js";
import type { Split } from "../lower/split.js";
import { explore } from "./explorer.js";
import { ANY, type Findings } from "./situation.js";

/** The runtime's `Facts`, as data. Requests and responses are named by constructor, or by `ANY`. */
export interface Proofs {
  readonly anonymous: boolean;
  readonly opensConnections: boolean;
  readonly answersOnce: boolean;
  readonly stateless: boolean;
  readonly reads: readonly string[];
  /** For each request, the responses with which it changes nothing. */
  readonly readOnly: ReadonlyMap<string, readonly string[]>;
  /** For each request that touches state, the fields that lead to its key; nothing if keys are not independent. */
  readonly keys: ReadonlyMap<string, readonly string[]> | undefined;
}

export function proveFacts(
  model: Model,
  lowered: Lowered,
  effects: Effects,
  splits: ReadonlyMap<Procedure, Split>,
): Proofs {
  const { request, response } = model.server as Server;
  const anonymous = !effects.of(lowered.server).has("peer");
  const opensConnections = effects.of(lowered.server).has("connect");
  const findings = explore(lowered, effects, splits);
  const rows = [...(findings?.changes ?? [])];
  const idle = rows.filter(([, row]) => ![...row.values()].includes(true)).map(([name]) => name);
  const answersOnce = findings !== undefined && !findings.irregular && findings.points.size > 0;
  // Code that may never reach the next `recv` changes the future as surely as an assignment does.
  const prompt = answersOnce && !findings.lingers;
  const responses =
    response.kind === "named" && isUnion(response) ? response.data.constructors.map(({ name }) => name) : [];
  const readOnly = rows.map(([name, row]) => {
    const harmless = responses.filter(
      (each) => row.get(each) !== true && row.get(ANY) !== true && (row.has(each) || row.has(ANY)),
    );
    return [name, idle.includes(name) ? [ANY] : harmless] as const;
  });
  return {
    anonymous,
    opensConnections,
    answersOnce,
    stateless:
      prompt && idle.length === rows.length && findings.points.size === 1 && !findings.uncertainStart,
    reads: isUnion(request) ? idle : [],
    readOnly: new Map(prompt ? readOnly.filter(([, harmless]) => harmless.length > 0) : []),
    keys: prompt && anonymous && keysAreApart(model, findings) ? findings.keys : undefined,
  };
}

/** Entries under different keys share nothing: no other state, no variable, and so no hidden choice. */
function keysAreApart(model: Model, { unkeyed, points, keys }: Findings): boolean {
  const allMaps = [...model.globals.values()].every(
    ({ kind, type }) => kind !== "state" || type.kind === "map",
  );
  const holdsNothing = points.size === 1 && [...points.values()].every(({ live }) => live.size === 0);
  return allMaps && holdsNothing && !unkeyed && keys.size > 0;
}
