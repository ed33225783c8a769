import { isHidden, PLACES, SORTS } from "./sorts.js";

const DECLARATIONS = [
  `type Request = ${["A", "B", "C"].map((name) => `${name}(key: int, n: int, s: string)`).join(" | ")} | Ping`,
  `type Response = Ok | No${Object.values(SORTS)
    .map(({ shownBy, type }) => ` | ${shownBy}(value: ${type})`)
    .join("")}`,
  "record Entry(number: int, tag: sym string)",
  "fn total(items: list<sym int>) -> sym int {",
  "  match items[0] { Some(first) => return first + total(slice(items, 1, len(items))) None => return 0 }",
  "}",
];

const indent = (lines) => lines.map((line) => `  ${line}`);

function literal(value) {
  if (value.tag !== undefined) return `Entry(${literal(value.number)}, ${literal(value.tag)})`;
  return typeof value === "number" && value < 0 ? `(${value})` : JSON.stringify(value);
}

function expression([operator, ...operands]) {
  if (operator === "var") return operands[0];
  if (operator === "const") return literal(operands[0]);
  if (operator === "at") {
    const [map, key] = operands;
    return `(${map}[${expression(key)}] ?? ${literal(SORTS[PLACES[map].sort].initial)})`;
  }
  const printed = operands.map(expression);
  const [a, b, c] = printed;
  if (operator === "list") return `[${printed.join(", ")}]`;
  if (operator === "item") return `(${a}[${b}] ?? ${c})`;
  if (operator.startsWith(".")) return `${a}${operator}`;
  return /^(\w+|!)$/.test(operator) ? `${operator}(${printed.join(", ")})` : `(${a} ${operator} ${b})`;
}

const place = ([kind, name, key]) => (kind === "var" ? name : `${name}[${expression(key)}]`);
const response = ([name, value]) => (value === undefined ? name : `${name}(${expression(value)})`);

/** A tree of random-spec.ts as `.tbd`. */
export function printSpec({ style, places, prelude, handlers, ownsVariables }) {
  const procs = [];
  const peers = style === "peers";
  const block = (statements) => indent(statements.flatMap(statement));

  /** A `proc` is given the fields of the request, if that has any. */
  function fieldsOf(hasFields) {
    const fields = hasFields ? ["key: int", "n: int", "s: string", ...(peers ? ["client: int"] : [])] : [];
    return { fields, names: fields.map((field) => field.split(":")[0]) };
  }

  function statement([kind, a, b, c, d, e]) {
    switch (kind) {
      case "skip":
        return [];
      case "all":
        return a.flatMap(statement);
      case "assign":
        return [`${place(a)} := ${expression(b)}`];
      case "delete":
        return [`delete ${place(a)}`];
      case "choose": {
        const choice = `let ${a} = choice ${b}`;
        if (c === null) return [choice];
        if (b === "int") return [choice, `assume ${c[0]} <= ${a} && ${a} <= ${c.at(-1)}`];
        return [choice, `assume ${c.map((word) => `${a} == ${JSON.stringify(word)}`).join(" || ")}`];
      }
      case "assume":
        return [`assume ${expression(a)};`];
      case "send":
        return [`send ${response(a)}${b ? ` to ${b}` : ""};`];
      case "if":
      case "ifx":
        return [`${kind} ${expression(a)} {`, ...block(b), "} else {", ...block(c), "}"];
      case "either":
        return ["either {", ...block(a), "} or {", ...block(b), "}"];
      case "twice":
        return ["for turn in [1, 2] {", ...block(a), "}"];
      case "repeatedly":
        return ["loop {", "  either { break } or {", ...indent(block(a)), "  }", "}"];
      case "proc": {
        const { fields, names } = fieldsOf(b);
        procs.push(`proc ${a}(${fields.join(", ")}) {`, ...block(c), "}");
        return [`${a}(${names.join(", ")});`];
      }
      case "each":
        return [`for ${a} in ${expression(b)} {`, ...block(c), "}"];
      case "descend": {
        const { fields, names } = fieldsOf(e.hasFields);
        const call = (list) => `from_${a}(${[list, ...names].join(", ")});`;
        const body = [...block(c), `  ${call("slice(rest, 1, len(rest))")}`, ...block(d)];
        procs.push(
          `proc from_${a}(${[`rest: ${SORTS[e.sort].type}`, ...fields].join(", ")}) {`,
          ...indent([`match rest[0] { None => {} Some(${a}) => {`, ...body, "} }"]),
          "}",
        );
        return [call(expression(b))];
      }
      case "skip_request":
        return ["match recv { _ => {} }"];
      case "return":
        return ["return;"];
      case "subscribe":
        return [a ? "subscribers[client] := true" : "delete subscribers[client]"];
      case "broadcast":
        return [`for peer in keys(subscribers) { send ${response(a)} to peer }`];
    }
  }

  const arms = Object.entries(handlers).flatMap(([name, body]) => [
    `${name}${name === "Ping" ? "" : "(key, n, s)"} => {`,
    ...block(body),
    "}",
  ]);
  const start = prelude.flatMap(statement);
  const variables = places.map((name) => {
    const { sort, map } = PLACES[name];
    const type = isHidden(name) ? SORTS[sort].type : SORTS[sort].type.replace("sym ", "");
    return map ? `${name}: map<int, ${type}> = {}` : `${name}: ${type} = ${literal(SORTS[sort].initial)}`;
  });
  const local = ownsVariables && procs.length === 0;
  const loop = [`match recv${peers ? " from client" : ""} {`, ...indent(arms), "}"];
  return [
    ...DECLARATIONS,
    ...(local ? [] : variables.map((variable) => `state ${variable}`)),
    ...(peers ? ["state subscribers: map<int, bool> = {}"] : []),
    ...procs,
    "server (Request) -> Response {",
    ...indent([
      ...(local ? variables.map((variable) => `var ${variable}`) : []),
      ...start,
      "loop {",
      ...indent(loop),
      "}",
    ]),
    "}",
    "",
  ].join("\n");
}
