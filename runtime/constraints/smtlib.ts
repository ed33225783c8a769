import { LimitReached } from "../limit-reached.js";
import { countCodePoints, type Scalar, type Sort } from "../values/scalar.js";
import { type Operator, type Sym, stringsIn, Term, variablesOf } from "./term.js";

/** An S-expression of SMT-LIB. A string is one token, as it is written. */
type Expression = string | readonly Expression[];

const FUNCTIONS: Readonly<Record<Exclude<Operator, "variable">, string>> = {
  add: "+",
  multiply: "*",
  divide: "floor-div",
  remainder: "floor-mod",
  equal: "=",
  atMost: "<=",
  not: "not",
  and: "and",
  or: "or",
  concat: "str.++",
  length: "str.len",
};

/** SMT-LIB's own `div` and `mod` are Euclidean, and unconstrained at zero. */
const DEFINITIONS = [
  "(define-fun floor-div ((a Int) (b Int)) Int (ite (= b 0) 0 (ite (> b 0) (div a b) (div (- a) (- b)))))",
  "(define-fun floor-mod ((a Int) (b Int)) Int (ite (= b 0) a (ite (> b 0) (mod a b) (- (mod (- a) (- b))))))",
];

/** Z3 has no character from here on. */
const ALPHABET_END = 0x30000;
const MAX_CHARACTERS = 50_000;

/**
 * Conditions written in SMT-LIB. Variables are numbered in order, so that like questions have the same text.
 *
 * Unless a concatenation is compared, strings are atoms of an uninterpreted sort, each with a length. That is far
 * faster, and exact, since only the empty string has too few others of its length. As text, characters that Z3
 * lacks borrow unused ones: `==`, `++` and `len` cannot tell the difference.
 */
export class Script {
  readonly text: string;
  private readonly names = new Map<number, string>();
  private readonly atoms = new Map<string, string>();
  private readonly borrowed = new Map<number, number>();
  private readonly used = new Set<number>();
  private readonly textual: boolean;
  private measured = false;

  /** With `spelled`, strings are always text, so that a model can be read. */
  constructor(conditions: readonly Term[], spelled = false) {
    this.textual = spelled || conditions.some(comparesConcatenation);
    if (this.textual) this.survey(conditions.flatMap(stringsIn));
    const sorts: Record<Sort, string> = {
      int: "Int",
      bool: "Bool",
      string: this.textual ? "String" : "Atom",
    };
    const declarations = variablesOf(conditions).map((variable): Expression => {
      this.names.set(variable.id, `v${this.names.size}`);
      return ["declare-const", this.expression(variable), sorts[variable.sort]];
    });
    const assertions = conditions.map((condition): Expression => ["assert", this.expression(condition)]);
    const lengths = this.measured ? this.lengthAxioms(variablesOf(conditions)) : [];
    const atoms = [...this.atoms.values()];
    const commands: Expression[] = [
      ...DEFINITIONS,
      ["declare-sort", "Atom", "0"],
      ...(this.measured ? [["declare-fun", "len", ["Atom"], "Int"]] : []),
      ...declarations,
      ...atoms.map((atom) => ["declare-const", atom, "Atom"]),
      ...(atoms.length > 1 ? [["assert", ["distinct", ...atoms]]] : []),
      ...lengths,
      ...assertions,
      ["check-sat"],
    ];
    this.text = commands.map(print).join("\n");
  }

  /** The command that asks the model for a variable. */
  ask(variable: Term): string {
    return print(["eval", this.expression(variable), ":completion", "true"]);
  }

  /** Reads a string literal that Z3 printed. */
  readString(literal: string): string {
    const lenders = new Map([...this.borrowed].map(([own, lent]) => [lent, own]));
    return literal.slice(1, -1).replace(/""|\\u\{([0-9a-f]+)\}/g, (_, digits: string | undefined) => {
      const code = digits === undefined ? 0x22 : Number.parseInt(digits, 16);
      return String.fromCodePoint(lenders.get(code) ?? code);
    });
  }

  private survey(strings: readonly string[]): void {
    if (strings.reduce((total, text) => total + text.length, 0) > MAX_CHARACTERS) {
      throw new LimitReached(`a question for Z3 holds more than ${MAX_CHARACTERS} characters of text`);
    }
    for (const text of strings) {
      for (const character of wellFormed(text)) this.used.add(character.codePointAt(0) as number);
    }
    let free = ALPHABET_END;
    for (const code of this.used) {
      if (code < ALPHABET_END) continue;
      do free--;
      while (this.used.has(free));
      this.borrowed.set(code, free);
    }
  }

  private expression(value: Sym<Scalar>): Expression {
    if (typeof value === "string") return this.textual ? this.literal(value) : this.atom(value);
    if (typeof value === "boolean") return String(value);
    if (!(value instanceof Term)) return value < 0 ? ["-", String(-value)] : String(value);
    if (value.operator === "variable") return this.names.get(value.id) as string;
    if (value.operator === "length" && !this.textual) return this.length(value.operands[0] as Term);
    return [FUNCTIONS[value.operator], ...value.operands.map((operand) => this.expression(operand))];
  }

  private length(text: Sym<Scalar>): Expression {
    this.measured = true;
    if (!(text instanceof Term)) return String(countCodePoints(wellFormed(text as string)));
    if (text.operator === "variable") return ["len", this.expression(text)];
    return ["+", ...text.operands.map((piece) => this.length(piece))];
  }

  private lengthAxioms(variables: readonly Term[]): Expression[] {
    const empty = this.atom("");
    const hidden = variables
      .filter(({ sort }) => sort === "string")
      .map((variable) => this.expression(variable));
    return [
      ...hidden.map((name) => ["assert", ["or", ["=", name, empty], ["<", "0", ["len", name]]]]),
      ...[...this.atoms].map(([text, name]) => [
        "assert",
        ["=", ["len", name], String(countCodePoints(text))],
      ]),
    ];
  }

  private atom(text: string): string {
    if (!this.atoms.has(text)) this.atoms.set(text, `s${this.atoms.size}`);
    return this.atoms.get(text) as string;
  }

  private literal(text: string): string {
    const escaped = text.replace(/[^a-zA-Z0-9]/gu, (character) => {
      const code = character.codePointAt(0) as number;
      return `\\u{${(this.borrowed.get(code) ?? code).toString(16)}}`;
    });
    return `"${escaped}"`;
  }
}

function print(expression: Expression): string {
  return typeof expression === "string" ? expression : `(${expression.map(print).join(" ")})`;
}

/** Joined to its other half, a lone surrogate would change the length of the whole. */
function wellFormed(text: string): string {
  if (/\p{Surrogate}/u.test(text)) throw new LimitReached("a question for Z3 holds half of a surrogate pair");
  return text;
}

function comparesConcatenation(value: Sym<Scalar>): boolean {
  if (!(value instanceof Term) || value.operator === "length") return false;
  return value.operator === "concat" || value.operands.some(comparesConcatenation);
}
