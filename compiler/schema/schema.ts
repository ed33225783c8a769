import { normalize } from "../../runtime/values/int.js";
import type { Field, NamedType, Pool, Schema, Shape, Slot } from "../../runtime/values/schema.js";
import type { Model, Server } from "../check/model.js";
import type { Constructor, DataType } from "../check/symbols.js";
import { innermost, type Type } from "../check/types.js";
import type { Lowered } from "../lower/ir.js";
import type { Cell } from "./cell.js";
import { Flow } from "./flow.js";

export function shapeOf(type: Type): Shape {
  switch (type.kind) {
    case "option":
    case "list":
      return { kind: type.kind, of: shapeOf(type.of) };
    case "map":
      return { kind: "map", key: type.key.kind === "int" ? "int" : "string", of: shapeOf(type.of) };
    case "named":
      return { kind: "named", name: type.data.name };
    case "nothing":
    case "invalid":
      throw new Error("a declared type is incomplete");
    default:
      return { kind: type.kind };
  }
}

/** The spec's types, for the runtime. Its pools only guide what is generated, so they cannot change a verdict. */
export function buildSchema(model: Model, lowered: Lowered): Schema {
  const { request, response } = model.server as Server;
  const flow = new Flow(lowered, model.constants);
  const pools = new Map<Cell, number>();

  const slot = (type: Type, { root }: Cell): Slot => {
    if (innermost(type).kind === "named") return { shape: shapeOf(type) };
    pools.set(root, pools.get(root) ?? pools.size);
    return { shape: shapeOf(type), pool: pools.get(root) };
  };
  const fieldsOf = (made: Constructor): Field[] =>
    made.fields.map((field) => ({ name: field.name, ...slot(field.type, flow.cellOf(field)) }));
  const describe = ({ kind, constructors }: DataType): NamedType =>
    kind === "record"
      ? { kind, fields: constructors.flatMap(fieldsOf) }
      : {
          kind: "union",
          variants: constructors.map((made) => ({ name: made.name, fields: fieldsOf(made) })),
        };

  return {
    request: slot(request, flow.request),
    response: slot(response, flow.response),
    types: Object.fromEntries([...model.dataTypes].map(([name, data]) => [name, describe(data)])),
    pools: [...pools.keys()].map(poolOf),
  };
}

function poolOf(cell: Cell): Pool {
  const number = cell.peek("number");
  const numerals = number === undefined ? [] : [0n, 1n, ...number.constants].map(String);
  const constants = [...new Set([...cell.constants, ...numerals])];
  return {
    constants: constants.map((constant) => (typeof constant === "string" ? constant : normalize(constant))),
    hidden: cell.has("hidden"),
    key: cell.has("key"),
    compared: cell.has("compared"),
    measured: cell.has("measured"),
    lengths: (cell.peek("length")?.constants ?? [])
      .map(Number)
      .filter((n) => Number.isSafeInteger(n) && n >= 0),
  };
}
