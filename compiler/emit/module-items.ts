import type { SiteId } from "../../runtime/machine/program.js";
import type { Site } from "../../runtime/machine/spec.js";
import type { Server } from "../check/model.js";
import type { Global } from "../check/symbols.js";
import type { Compiled } from "../compile.js";
import type { Procedure, Value } from "../lower/ir.js";
import { shapeOf } from "../schema/schema.js";
import { dataTypeItems, messageItems } from "./data-types.js";
import { factsLiteral } from "./facts.js";
import type { FunctionItem, Item } from "./items.js";
import { ProcedurePrinter } from "./procedure-printer.js";
import { bracketed, data, key, quote } from "./text.js";
import type { Unit } from "./unit.js";
import { ValuePrinter } from "./value-printer.js";

const SITE_WIDTH = 400;

/** The module's declarations, up to and with `spec`. `driver` is the code that loads the spec's driver. */
export function moduleItems(unit: Unit, compiled: Compiled, driver: string | undefined): Item[] {
  const { model, name, sources, lowered, schema, proofs } = compiled;
  const { kind, request, response } = model.server as Server;
  const globals = [...model.globals.values()];
  const ofKind = (wanted: Global["kind"]): Global[] => globals.filter((global) => global.kind === wanted);
  const state = ofKind("state").map((global) => `${key(global.name)}: ${unit.type(global.type)}`);
  const generics = `<${unit.stateType}, ${unit.type(request)}, ${unit.type(response)}>`;
  const drawing = lowered.procedures.some(({ mode }) => mode === "draw");
  const parameters = ofKind("param").map((each) => ({
    name: each.name,
    shape: shapeOf(each.type),
    description: each.documentation,
  }));
  const spec = [
    "linkage: 1",
    `name: ${quote(name)}`,
    `kind: ${quote(kind)}`,
    "instantiate",
    ...(driver === undefined ? [] : [`driver: () => ${driver}`]),
    `parameters: ${data(parameters)}`,
    `waivers: ${data(ofKind("waiver").map((each) => ({ name: each.name, sentence: each.documentation })))}`,
    `facts: ${factsLiteral(proofs)}`,
    `schema: ${data(schema)}`,
    `sites: ${bracketed(
      "[",
      lowered.sites.map((site) => data(site, SITE_WIDTH)),
    )}`,
    `sources: ${data(sources)}`,
  ];
  return [
    ...[...model.dataTypes.values()].flatMap((each) => [...dataTypeItems(unit, each), ""]),
    ...messageItems(unit),
    "",
    { kind: "type", name: unit.stateType, type: bracketed("{", state) },
    { kind: "type", name: unit.runType, type: unit.runtimeType("Run") + generics },
    ...(drawing
      ? [
          {
            kind: "type",
            name: unit.drawType,
            type: `${unit.runtimeType("Draw")}<${unit.stateType}, ${unit.type(request)}>`,
          } as const,
        ]
      : []),
    instantiateItem(unit, compiled, generics),
    `${unit.ts("export ")}const spec${unit.ts(`: ${unit.runtimeType("Spec")}${generics}`)} = ${bracketed("{", spec)};`,
  ];
}

function instantiateItem(unit: Unit, compiled: Compiled, generics: string): FunctionItem {
  const { model, lowered, splits, sources } = compiled;
  // Every function is named before any variable, so that no variable hides one.
  for (const procedure of lowered.procedures) unit.procedure(procedure);
  for (const [owner, { pieces }] of splits) for (const piece of pieces) unit.piece(piece, owner);

  const printer = new ValuePrinter(unit);
  const initial = (global: Global): string => printer.print(lowered.initialisers.get(global) as Value);
  const constantValue = (global: Global): string => {
    if (global.kind === "const") return initial(global);
    if (global.kind === "waiver") return `settings.get(${quote(global.name)}) === true`;
    const fallback = initial(global).replace(/^\{.*/s, "($&)");
    return `${unit.runtime("setting")}${unit.typeArgument(global.type)}(settings, ${quote(global.name)}, () => ${fallback})`;
  };
  const placeOf = (site: SiteId): string => {
    const { source, line } = lowered.sites[site] as Site;
    return `${sources[source]?.name}:${line}`;
  };
  const entry = (name: string, procedure: Procedure | undefined): string[] => {
    const own = procedure && unit.procedure(procedure);
    return own === undefined ? [] : [own === name ? name : `${name}: ${own}`];
  };
  const state = [...model.globals.values()].filter(({ kind }) => kind === "state");
  const program = [
    `initialState: ${bracketed(
      "{",
      state.map((global) => `${key(global.name)}: ${initial(global)}`),
    )}`,
    ...entry("start", lowered.server),
    ...entry("generate", lowered.generator),
    ...entry("generateReply", lowered.replyGenerator),
  ];
  return {
    kind: "function",
    name: "instantiate",
    docs: [
      "The spec's code, under one setting of its parameters and waivers. Plain numbers index `spec.sites`.",
    ],
    parameters: [{ name: "settings", type: unit.runtimeType("Settings") }],
    returnType: unit.runtimeType("Program") + generics,
    body: [
      `${unit.runtime("refuel")}();`,
      ...model.constants.map(
        (each) => `const ${unit.constant(each)}${unit.annotation(each.type)} = ${constantValue(each)};`,
      ),
      ...lowered.procedures.flatMap((each) =>
        new ProcedurePrinter(unit, each, splits.get(each)).functions(placeOf),
      ),
      `return ${bracketed("{", program)};`,
    ],
  };
}
