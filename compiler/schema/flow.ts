import type { Constructor, Global } from "../check/symbols.js";
import { type Type, typesWithin } from "../check/types.js";
import type { Lowered, Procedure, Step, Value } from "../lower/ir.js";
import { stepsWithin, valuesOf } from "../lower/steps.js";
import { Cell } from "./cell.js";

/**
 * Finds which scalars meet in the server's code. It ignores order and calling context, keeps one cell for
 * each field however many values have it, and looks through options, lists and maps.
 */
export class Flow {
  readonly request = new Cell();
  readonly response = new Cell();
  private readonly cells = new Map<object, Cell>();

  /** `constants` are in the order of their dependence. */
  constructor({ procedures, served, initialisers }: Lowered, constants: readonly Global[]) {
    for (const global of new Set([...constants, ...initialisers.keys()])) {
      const value = initialisers.get(global);
      if (value !== undefined) this.cellOf(global).merge(this.trace(value));
    }
    for (const procedure of procedures.slice(0, served)) {
      for (const step of stepsWithin(procedure.body)) this.follow(step, procedure);
    }
  }

  /** Of a field, a variable, a global, or a procedure's result. */
  cellOf(place: object): Cell {
    const cell = this.cells.get(place) ?? new Cell();
    this.cells.set(place, cell);
    return cell;
  }

  private follow(step: Step, owner: Procedure): void {
    const cells = valuesOf(step).map((value) => this.trace(value));
    const [first = new Cell()] = cells;
    if (step.kind === "declare" || step.kind === "assign") this.cellOf(step.variable).merge(first);
    else if (step.kind === "store") this.cellOf(step.global).merge(first);
    else if (step.kind === "receive") this.cellOf(step.variable).merge(this.request);
    else if (step.kind === "return") this.cellOf(owner).merge(first);
    else if (step.kind === "loop" && step.over !== undefined) this.cellOf(step.over.item).merge(first);
    else if (step.kind === "perform" && step.action === "send") this.response.merge(first);
    else if (step.kind === "call") {
      const result = this.pass(step.callee, cells);
      if (step.result !== undefined) this.cellOf(step.result).merge(result);
    }
  }

  private pass(callee: Procedure, args: readonly Cell[]): Cell {
    for (const [index, parameter] of callee.parameters.entries())
      this.cellOf(parameter).merge(args[index] as Cell);
    return this.cellOf(callee);
  }

  private trace(value: Value): Cell {
    const args = "args" in value ? value.args.map((arg) => this.trace(arg)) : [];
    switch (value.kind) {
      case "literal":
        return new Cell(typeof value.value === "boolean" || value.value === null ? [] : [value.value]);
      case "variable":
        return this.cellOf(value.variable);
      case "global": {
        // Each use of a constant has a cell of its own, so that it joins no two pools.
        const cell = this.cellOf(value.global);
        return value.global.kind === "state" ? cell : new Cell(cell.constants);
      }
      case "construct":
        for (const [index, field] of value.made.fields.entries())
          this.cellOf(field).merge(args[index] as Cell);
        return new Cell();
      case "field": {
        const makers = value.made === undefined ? constructorsOf(value.args[0].type) : [value.made];
        const fields = makers.flatMap((made) => made.fields.filter(({ name }) => name === value.name));
        return mergeAll(fields.map((field) => this.cellOf(field)));
      }
      case "apply":
        return this.pass(value.callee, args);
      case "operate":
        return this.operate(value, args);
    }
  }

  private operate(
    { operation, args: operands }: Extract<Value, { kind: "operate" }>,
    args: readonly Cell[],
  ): Cell {
    const [a = new Cell(), b = new Cell(), c = new Cell()] = args;
    const type = operands[0]?.type;
    switch (operation) {
      case "add":
      case "subtract":
      case "multiply":
      case "divide":
      case "remainder":
      case "negate":
      case "range":
        return mergeAll(args).mark("measured");
      case "<":
      case "<=":
      case ">":
      case ">=":
        a.merge(b).mark("measured");
        return new Cell();
      case "equal":
      case "contains":
        if (operands.some((operand) => operand.kind === "literal" && operand.value === null))
          return new Cell();
        a.merge(b).mark("compared");
        for (const made of typesWithin(type as Type).flatMap(constructorsOf)) {
          for (const field of made.fields) this.cellOf(field).mark("compared");
        }
        return new Cell();
      case "join":
      case "some":
      case "unwrap":
      case "default":
      case "list":
        return mergeAll(args);
      case "index":
      case "set":
      case "delete":
        if (type?.kind === "list") b.mark("measured");
        else a.aspect("keys").merge(b).mark("key");
        return a.merge(c);
      case "keys":
        return a.aspect("keys");
      case "len":
        return type?.kind === "string" ? a.aspect("length") : new Cell();
      case "slice":
      case "repeat":
        for (const bound of args.slice(1)) bound.mark("measured");
        return a;
      case "string_to_int":
        return a.aspect("number");
      case "choose":
        return new Cell().mark("hidden");
      default:
        return new Cell();
    }
  }
}

function mergeAll(cells: readonly Cell[]): Cell {
  return cells.reduce((all, cell) => all.merge(cell), new Cell());
}

function constructorsOf(type: Type): readonly Constructor[] {
  return type.kind === "named" ? type.data.constructors : [];
}
