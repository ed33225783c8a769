// Random specs as plain trees. An expression is ["var", name], ["const", value], ["at", map, key] for a map's entry,
// or one of reference-operators.ts followed by its operands.
//
// Every hidden integer is bounded by an `assume`, and hidden strings are either only compared or limited to a
// few words, so that the naive judge can try all the choices that matter.
import { isHidden, isScalar, PLACES, SORTS } from "./sorts.js";

export const WORDS = ["", "a", "b", "é😀"];

/** Each style but `unruly` and `peers` stays close to what lets the compiler prove some fact, and sometimes strays. */
export const STYLES = ["keyed", "keyed", "answering", "answering", "stateless", "unruly", "peers"];

/** Loops and recursion go over at most this many items, since each may fork. */
const MOST_TURNS = 3;

const constant = (value) => ["const", value];

export function randomSpec(random, style) {
  const maps = Object.keys(PLACES).filter((name) => PLACES[name].map);
  const available = style === "keyed" ? maps : style === "stateless" ? [] : Object.keys(PLACES);
  const places = random.shuffled(available).slice(0, random.between(1, 2));
  const writer = new SpecWriter(random, style, places);
  const prelude = random.chance(0.25) && style !== "keyed" ? [writer.assignment(false)] : [];
  const handlers = {
    A: writer.handler(true),
    B: writer.handler(true),
    C: writer.handler(true),
    Ping: writer.handler(false),
  };
  // The order of requests matters most to a spec that shows its state and overwrites it.
  if (places.length > 0 && random.chance(0.75)) handlers.A = writer.reader();
  if (places.length > 0 && random.chance(0.6)) handlers.B = writer.overwriter();
  // A variable of the server's own outlives a request just as state does.
  const ownsVariables = random.chance(0.15);
  return { style, places, prelude: prelude.filter(([kind]) => kind !== "skip"), handlers, ownsVariables };
}

class SpecWriter {
  constructor(random, style, places) {
    Object.assign(this, { random, style, places, fields: false, locals: [], inProc: false, names: 0 });
    this.unruly = style === "unruly" || style === "peers";
    this.straying = random.chance(0.25) ? 0.08 : 0;
    this.nonlinear = random.chance(0.3);
    this.spelling = random.chance(0.15);
    this.compounds = places.map((name) => PLACES[name].sort).filter((sort) => !isScalar(sort));
  }

  oneOf(...options) {
    return options[this.random.weighted(options.map(([weight]) => Number(weight)))][1]();
  }

  key() {
    if (this.style === "peers" && this.fields && this.random.chance(0.5)) return ["var", "client"];
    if (!this.fields) return constant(0);
    const strays = this.random.chance(this.style === "keyed" ? this.straying : 0.2);
    return strays ? this.random.pick([["var", "n"], constant(0)]) : ["var", "key"];
  }

  place(name) {
    return PLACES[name].map ? ["at", name, this.key()] : ["var", name];
  }

  reachable() {
    return this.fields || this.style !== "keyed" ? this.places : [];
  }

  value(sort, hidden, depth = 1) {
    const { random } = this;
    const places = this.reachable().filter(
      (name) => PLACES[name].sort === sort && (hidden || !isHidden(name)),
    );
    const locals = hidden ? this.locals.filter((local) => local.sort === sort) : [];
    const operand = () => this.value(sort, hidden, depth - 1);
    if (sort === "bool" && (places.length + locals.length === 0 || random.chance(0.5)))
      return this.condition(hidden, 0);
    const spelt = sort === "int" || sort === "string";
    const operators = this.nonlinear || !hidden ? ["+", "-", "*", "/", "%"] : ["+", "-"];
    return this.oneOf(
      [places.length && 6, () => this.place(random.pick(places))],
      [locals.length && 5, () => ["var", random.pick(locals).name]],
      [spelt && this.fields && 3, () => ["var", sort === "int" ? "n" : "s"]],
      [spelt, () => constant(sort === "int" ? random.between(-2, 2) : random.pick(WORDS))],
      [sort === "int" && depth > 0 && 3, () => [random.pick(operators), operand(), operand()]],
      [sort === "int" && depth > 0 && this.spelling && 2, () => ["len", this.value("string", hidden)]],
      [sort === "string" && depth > 0 && this.spelling && 3, () => ["++", operand(), operand()]],
      ...this.building(sort, hidden, depth),
      ...(depth > 0 ? this.compounds.flatMap((whole) => this.opening(whole, sort, hidden, depth)) : []),
    );
  }

  /** The ways to make a record or a list. */
  building(sort, hidden, depth) {
    const part = (sort, mayHide = hidden) => this.value(sort, mayHide, depth - 1);
    if (sort === "entry") return [[4, () => ["Entry", part("int", false), part("string")]]];
    const { item } = SORTS[sort];
    if (item === undefined) return [];
    return [
      [1, () => ["list", ...Array.from({ length: this.random.between(1, 2) }, () => part(item))]],
      [depth > 0 && 4, () => ["++", ...this.random.shuffled([part(sort), ["list", part(item)]])]],
      [depth > 0 && 1, () => ["++", part(sort), part(sort)]],
      [
        depth > 0 && 3,
        () => ["slice", part(sort), this.index(), this.random.pick([this.index(), constant(9)])],
      ],
    ];
  }

  /** The ways to get a `sort` out of a record or a list. A length, and an entry's number, are never hidden. */
  opening(whole, sort, hidden, depth) {
    const inner = (mayHide) => this.value(whole, mayHide, depth - 1);
    const { item } = SORTS[whole];
    const entry = () =>
      item ? ["item", inner(true), this.index(), constant(SORTS.entry.initial)] : inner(true);
    return [
      [item && sort === "int" ? 2 : 0, () => ["len", inner(true)]],
      [item === sort && 4, () => ["item", inner(hidden), this.index(), constant(SORTS[sort].initial)]],
      [item === "int" && sort === "int" && hidden && 2, () => ["total", inner(true)]],
      [item !== "int" && sort === "int" && 3, () => [".number", entry()]],
      [item !== "int" && sort === "string" && hidden && 5, () => [".tag", entry()]],
    ];
  }

  index() {
    return this.fields && this.random.chance(0.3) ? ["var", "n"] : constant(this.random.between(0, 1));
  }

  sort() {
    const sorts = [
      ...this.reachable().map((name) => PLACES[name].sort),
      ...this.locals.map(({ sort }) => sort),
    ];
    return this.random.pick(sorts.length > 0 && this.random.chance(0.9) ? sorts : ["int", "string", "bool"]);
  }

  /** The sort of the hidden values that a `sort` is made of. */
  hiddenPart(sort) {
    return { ints: "int", entry: "string", entries: "string" }[sort] ?? sort;
  }

  condition(hidden, depth = 1) {
    const { random } = this;
    const inner = () => (random.chance(0.3) ? this.value("bool", hidden) : this.condition(hidden, depth - 1));
    if (depth > 0 && random.chance(0.25)) {
      return random.chance(0.3) ? ["!", inner()] : [random.pick(["&&", "||", "=="]), inner(), inner()];
    }
    const wanted = this.sort();
    if (wanted === "ints" && random.chance(0.2))
      return ["contains", this.value("ints", hidden, 0), this.value("int", hidden, 0)];
    const whole = (wanted === "ints" || (hidden && !isScalar(wanted))) && random.chance(0.4);
    const sort = whole
      ? wanted
      : this.hiddenPart(wanted) === "string" && random.chance(0.8)
        ? "string"
        : "int";
    const operators = sort === "int" ? ["==", "!=", "<", "<="] : ["==", "!="];
    return [random.pick(operators), this.value(sort, hidden), this.value(sort, hidden, 0)];
  }

  choice(sort) {
    const name = `choice${this.names++}`;
    this.locals.push({ name, sort });
    const low = this.random.between(-2, 1);
    if (sort === "int")
      return ["choose", name, sort, [low, low + 1, low + 2].slice(0, this.random.between(2, 3))];
    return ["choose", name, sort, sort === "string" && this.spelling ? WORDS : null];
  }

  assignment(mayDelete = true) {
    if (this.reachable().length === 0) return ["skip"];
    const name = this.random.pick(this.reachable());
    const { sort, map } = PLACES[name];
    if (map && mayDelete && this.random.chance(0.1)) return ["delete", this.place(name)];
    if (!isHidden(name) || this.random.chance(0.35))
      return ["assign", this.place(name), this.value(sort, isHidden(name))];
    return this.scoped(() => {
      const choice = this.choice(this.hiddenPart(sort));
      const assumption = this.random.chance(0.25) ? [["assume", this.condition(true, 0)]] : [];
      return [
        "all",
        [choice, ...assumption, ["assign", this.place(name), this.holding(name, ["var", choice[1]])]],
      ];
    });
  }

  /** A new value for a place, made around `part`. A list grows by it. */
  holding(name, part) {
    const { sort } = PLACES[name];
    const { item } = SORTS[sort];
    const made = (item ?? sort) === "entry" ? ["Entry", this.value("int", false, 0), part] : part;
    return item ? ["++", this.place(name), ["list", made]] : made;
  }

  /** Runs `body` for each item of a list: in a loop, or in a `proc` that does so before and after it calls itself. */
  overList(body) {
    const sort = this.random.pick(this.compounds.filter((compound) => SORTS[compound].item));
    const list = ["slice", this.value(sort, true, 0), constant(0), constant(MOST_TURNS)];
    const item = { name: `item${this.names++}`, sort: SORTS[sort].item };
    const bodyWith = (locals) =>
      this.scoped(() => {
        this.locals = [...locals, item];
        return body();
      });
    if (this.random.chance(0.5)) return ["each", item.name, list, bodyWith(this.locals)];
    return ["descend", item.name, list, bodyWith([]), bodyWith([]), { sort, hasFields: this.fields }];
  }

  hasLists() {
    return this.compounds.some((sort) => SORTS[sort].item);
  }

  scoped(write) {
    const outer = [...this.locals];
    const written = write();
    this.locals = outer;
    return written;
  }

  response() {
    if (this.random.chance(0.35)) return [this.random.pick(["Ok", "No"])];
    const sort = this.sort();
    return [SORTS[sort].shownBy, this.value(sort, true)];
  }

  branch(body) {
    return this.oneOf(
      [2, () => ["if", this.condition(false), body(), body()]],
      [3, () => ["ifx", this.condition(true), body(), body()]],
      [2, () => ["either", body(), body()]],
    );
  }

  /** A statement that sends nothing. */
  quiet(depth, mayAssume) {
    return this.oneOf(
      [8, () => this.assignment(mayAssume)],
      [mayAssume || this.straying > 0, () => ["assume", this.condition(true)]],
      [depth > 0 && this.hasLists() && 1.5, () => this.overList(() => [this.quiet(0, mayAssume)])],
      [mayAssume && 1.5, () => this.choice(this.hiddenPart(this.sort()))],
      [
        depth > 0 && 2,
        () =>
          this.branch(() =>
            this.scoped(() => (this.random.chance(0.3) ? [] : [this.quiet(depth - 1, mayAssume)])),
          ),
      ],
    );
  }

  /** Statements that send exactly once. */
  answer(depth, writes) {
    const { random } = this;
    if (random.chance(this.straying)) return this.anything(depth);
    return this.scoped(() => {
      const before = Array.from({ length: writes ? random.pick([0, 1, 1, 2]) : 0 }, () =>
        this.quiet(1, true),
      );
      if (depth > 0 && random.chance(0.4))
        return [...before, this.branch(() => this.answer(depth - 1, writes))];
      if (!this.inProc && random.chance(0.08)) return [...before, this.proc(() => this.answer(0, writes))];
      const send = ["send", this.response()];
      return [...before, send, ...(writes && random.chance(0.2) ? [this.quiet(1, false)] : [])];
    });
  }

  proc(body) {
    const outer = this.locals;
    Object.assign(this, { inProc: true, locals: [] });
    const statement = ["proc", `step${this.names++}`, this.fields, body()];
    Object.assign(this, { inProc: false, locals: outer });
    return statement;
  }

  anything(depth) {
    const { random } = this;
    const inner = () => this.anything(depth - 1);
    const nested = depth > 0;
    const named = this.style === "peers" && this.fields;
    const statement = () =>
      this.oneOf(
        [6, () => ["send", this.response()]],
        [6, () => this.quiet(0, true)],
        [nested && 5, () => this.branch(inner)],
        [nested && this.hasLists() && 3, () => this.overList(() => this.anything(0))],
        [nested && 0.7, () => ["twice", inner()]],
        [nested && 0.7, () => ["repeatedly", [["send", this.response()]]]],
        [nested && !this.inProc && 1, () => this.proc(inner)],
        [0.6, () => ["skip_request"]],
        [0.3, () => ["return"]],
        [named && 3, () => ["subscribe", random.chance(0.8)]],
        [named && 2, () => ["send", this.response(), "client"]],
        [this.style === "peers" && 3, () => ["broadcast", this.response()]],
      );
    return this.scoped(() => Array.from({ length: random.pick([0, 1, 1, 2, 2, 3]) }, statement));
  }

  reader() {
    this.fields = true;
    const [name] = this.places;
    return [["send", [SORTS[PLACES[name].sort].shownBy, this.place(name)]]];
  }

  overwriter() {
    this.fields = true;
    const [name] = this.places;
    const part = { int: ["var", "n"], string: ["var", "s"], bool: ["<", constant(0), ["var", "n"]] };
    const given = this.holding(name, part[this.hiddenPart(PLACES[name].sort)]);
    const adds = PLACES[name].sort === "int" && this.random.chance(0.3);
    return [
      ["assign", this.place(name), adds ? ["-", given, this.place(name)] : given],
      ["send", ["Ok"]],
    ];
  }

  handler(fields) {
    this.fields = fields;
    if (this.unruly && this.random.chance(0.7)) return this.anything(fields ? 2 : 0);
    return this.answer(fields ? 2 : 0, this.random.chance(0.6));
  }
}
