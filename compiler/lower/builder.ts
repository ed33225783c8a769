import type { Expression, Name, Span } from "../../grammar/tree.js";
import type { SiteId } from "../../runtime/machine/program.js";
import type { Site } from "../../runtime/machine/spec.js";
import type { Model } from "../check/model.js";
import type { Local, Routine } from "../check/symbols.js";
import type { Type } from "../check/types.js";
import type { SourceFile } from "../source-file.js";
import type { Procedure, Step, Value, Variable } from "./ir.js";
import type { SiteDetails, Sites } from "./sites.js";
import { completes } from "./steps.js";
import { read } from "./values.js";

const LONGEST_LABEL = 48;

/** What the builders of one spec share. */
export interface Lowering {
  readonly model: Model;
  readonly sites: Sites;
  /** Whether the code in hand is the server's, whose branches coverage counts. */
  covering: boolean;
  procedureOf(routine: Routine, mode: Procedure["mode"]): Procedure;
}

/** Collects the steps of one procedure or initialiser. */
export class Builder {
  readonly model: Model;
  readonly mode: Procedure["mode"];
  /** The waiver without which the code in hand cannot be reached. */
  waiver: string | undefined;
  private steps: Step[] = [];
  private readonly variables = new Map<Local, Variable>();
  private readonly unnamed = new Set<Variable>();

  constructor(
    private readonly lowering: Lowering,
    private readonly file: SourceFile,
    private readonly owner?: Procedure,
  ) {
    this.model = lowering.model;
    this.mode = owner?.mode ?? "pure";
    for (const [index, [, local]] of owner?.routine.parameters.entries() ?? []) {
      this.variables.set(local, owner?.parameters[index] as Variable);
    }
  }

  get reachable(): boolean {
    return completes(this.steps);
  }

  add(...steps: readonly Step[]): void {
    for (const step of steps) this.steps.push(step);
  }

  /** Runs `build`, and gives the steps that it adds in place of keeping them. */
  capture<T>(build: () => T): [steps: Step[], result: T] {
    const { steps, waiver } = this;
    this.steps = [];
    const result = build();
    const captured = this.steps;
    this.steps = steps;
    this.waiver = waiver;
    return [captured, result];
  }

  /** The steps of one branch. `title` is its text in the source, or the words for it. */
  branch(span: Span, title: Span | string, waiver: string | undefined, build: () => void): Step[] {
    return this.capture(() => {
      this.waiver ??= waiver;
      if (this.lowering.covering) {
        const name = typeof title === "string" ? title : this.quote(title);
        const site = this.site("branch", span, { name, waiver: this.waiver });
        this.add({ kind: "perform", action: "cover", args: [], site });
      }
      build();
    })[0];
  }

  site(kind: Site["kind"], span: Span, details?: SiteDetails): SiteId {
    return this.lowering.sites.add(kind, this.file, span, details, this.owner);
  }

  callee(routine: Routine): Procedure {
    const callee = this.lowering.procedureOf(routine, routine.kind === "fn" ? "pure" : this.mode);
    if (this.lowering.covering)
      this.lowering.sites.noteCall(callee, { caller: this.owner, waiver: this.waiver });
    return callee;
  }

  typeOf(expression: Expression): Type {
    return this.model.types.get(expression) as Type;
  }

  variableOf(name: Name): Variable {
    const local = this.model.symbolOf<Local>(name) as Local;
    const variable = this.variables.get(local) ?? {
      name: local.name,
      type: local.type,
      mutable: local.kind === "var",
    };
    this.variables.set(local, variable);
    return variable;
  }

  temporary(name: string, type: Type, mutable = false): Variable {
    const variable = { name, type, mutable };
    this.unnamed.add(variable);
    return variable;
  }

  /** Declares the user's `name`. A temporary that holds the value already just takes the name. */
  bind(name: Name, value: Value): void {
    const local = this.model.symbolOf<Local>(name) as Local;
    const same = value.kind === "variable" && local.kind !== "var" && value.type === local.type;
    if (same && this.unnamed.delete(value.variable)) {
      value.variable.name = name.text;
      this.variables.set(local, value.variable);
    } else this.add({ kind: "declare", variable: this.variableOf(name), value });
  }

  /** Computes `value` now, so that later steps of the same statement cannot change it or come before it. */
  hold(value: Value, name = "operand"): Value {
    if (value.kind === "literal" || value.kind === "variable") return value;
    if (value.kind === "global" && value.global.kind !== "state") return value;
    return this.copy(value, name);
  }

  copy(value: Value, name: string): Value {
    const variable = this.temporary(name, value.type);
    this.add({ kind: "declare", variable, value });
    return read(variable);
  }

  private quote({ start, end }: Span): string {
    const characters = [...this.file.text.slice(start, Math.min(end, start + 400)).replace(/\s+/g, " ")];
    return characters.length > LONGEST_LABEL
      ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…`
      : characters.join("");
  }
}
