import type { Model, Server } from "../check/model.js";
import type { Global, Routine } from "../check/symbols.js";
import { Builder, type Lowering } from "./builder.js";
import { lowerExpression } from "./expressions.js";
import type { Lowered, Procedure, Value } from "./ir.js";
import { Sites } from "./sites.js";
import { lowerCode } from "./statements.js";
import { withoutSelfTailCalls } from "./tail-calls.js";

/** Lowers all the code that can be reached in a spec that has passed the checker. */
export function lowerSpec(model: Model): Lowered {
  const sites = new Sites(model.modules.map(({ file }) => file));
  const procedures: Procedure[] = [];
  const made = new Map<Routine, Procedure[]>();

  const procedureOf = (routine: Routine, mode: Procedure["mode"]): Procedure => {
    const copies = made.get(routine) ?? [];
    const known = copies.find((copy) => copy.mode === mode);
    if (known !== undefined) return known;
    const parameters = routine.parameters.map(([, { name, type }]) => ({ name, type, mutable: false }));
    const site = sites.add("call", routine.file, routine.span, { name: routine.name });
    const procedure: Procedure = { routine, mode, parameters, site, body: [] };
    made.set(routine, [...copies, procedure]);
    procedures.push(procedure);
    return procedure;
  };

  const lowering: Lowering = { model, sites, covering: true, procedureOf };
  const lowerFrom = (first: number): void => {
    for (let index = first; index < procedures.length; index++) {
      const procedure = procedures[index] as Procedure;
      const builder = new Builder(lowering, procedure.routine.file, procedure);
      [procedure.body] = builder.capture(() => {
        const { routine, site } = procedure;
        lowerCode(builder, routine.body);
        // Only a path that `assume false` has ended gets here without a result. It soon runs out of fuel.
        if (routine.result !== undefined && builder.reachable) builder.add({ kind: "loop", body: [], site });
      });
      procedure.body = withoutSelfTailCalls(procedure);
    }
  };

  const server = procedureOf((model.server as Server).routine, "run");
  lowerFrom(0);
  const served = procedures.length;
  lowering.covering = false;
  const initialisers = new Map<Global, Value>();
  for (const global of model.globals.values()) {
    if (global.value)
      initialisers.set(global, lowerExpression(new Builder(lowering, global.file), global.value));
  }
  const generator = model.generator && procedureOf(model.generator, "draw");
  const replyGenerator = model.replyGenerator && procedureOf(model.replyGenerator, "draw");
  lowerFrom(served);
  return { server, generator, replyGenerator, procedures, served, initialisers, sites: sites.finish() };
}
