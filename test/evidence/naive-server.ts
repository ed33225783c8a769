// Runs a tree of random-spec.ts directly, on concrete values. It shares no code with the compiler or the runtime.
//
// A server is { todo, values, sender }. `todo` is a linked list [statement, rest], and null once it has stopped.
import { REFERENCE_OPERATORS } from "./reference-operators.js";
import { PLACES, SORTS } from "./sorts.js";

const MAIN = ["main"];
const END_OF_PROC = ["skip"];
const FORGET = ["forget"];

/** Values stay small, and fit in doubles, unless they are doubled or squared again and again. */
export class TooLarge extends Error {}

const nameOf = ([kind, name, key], values) => (kind === "var" ? name : `${name}[${evaluate(key, values)}]`);

function evaluate(expression, values) {
  const [operator, ...operands] = expression;
  const [a] = operands;
  if (operator === "const") return a;
  if (operator === "var" || operator === "at")
    return values[nameOf(expression, values)] ?? SORTS[PLACES[a].sort].initial;
  const value = REFERENCE_OPERATORS[operator](...operands.map((operand) => evaluate(operand, values)));
  if (typeof value === "number" ? Math.abs(value) > 1e7 : value.length > 200) throw new TooLarge();
  return value === 0 ? 0 : value;
}

const before = (statements, rest) => statements.reduceRight((todo, statement) => [statement, todo], rest);

export const startOf = (spec) => ({ todo: before([...spec.prelude, MAIN], null), values: {}, sender: null });

export const isReceiving = ({ todo }) => todo !== null && (todo[0] === MAIN || todo[0][0] === "skip_request");

export function receive(spec, { todo, values }, sender, { type, key, n, s }) {
  if (todo[0] !== MAIN) return { todo: todo[1], values, sender };
  const todoNext = before([...spec.handlers[type], FORGET], todo);
  return { todo: todoNext, values: { ...values, key, n, s, client: sender }, sender };
}

/**
 * Every way for a server that is not receiving to do its next statement, each with the [conn, response] pairs
 * that it sends. `strings` gives the values to try for a `choice string`.
 */
export function stepsOf(server, strings) {
  const { values, sender } = server;
  const [statement, rest] = server.todo;
  const [kind, a, b, c, d] = statement;
  const next = (todo, changes, sent = []) => ({
    server: { todo, values: changes ? { ...values, ...changes } : values, sender },
    sent,
  });
  const message = ([type, value]) =>
    value === undefined ? { type } : { type, value: evaluate(value, values) };
  switch (kind) {
    case "skip":
      return [next(rest)];
    case "forget": {
      const lasting = Object.entries(values).filter(
        ([name]) => !/^(key|n|s|client|choice\d+|items?\d+)$/.test(name),
      );
      return [{ server: { todo: rest, values: Object.fromEntries(lasting), sender: null }, sent: [] }];
    }
    case "all":
      return [next(before(a, rest))];
    case "assign":
      return [next(rest, { [nameOf(a, values)]: evaluate(b, values) })];
    case "delete":
      return [next(rest, { [nameOf(a, values)]: undefined })];
    case "choose":
      return (c ?? (b === "bool" ? [true, false] : strings())).map((value) => next(rest, { [a]: value }));
    case "assume":
      return [next(evaluate(a, values) ? rest : null)];
    case "send":
      return [next(rest, null, [[b ? values[b] : sender, message(a)]])];
    case "if":
    case "ifx":
      return [next(before(evaluate(a, values) ? b : c, rest))];
    case "either":
      return [next(before(a, rest)), next(before(b, rest))];
    case "twice":
      return [next(before([...a, ...a], rest))];
    case "repeatedly":
      return [next(rest), next(before(a, server.todo))];
    case "proc":
      return [next(before([...c, END_OF_PROC], rest))];
    case "bind":
      return [next(rest, { [a]: b })];
    case "each":
    case "descend": {
      const items = evaluate(b, values);
      const bound = (item, body) => [["bind", a, item], ...body];
      const call = (inner, item) => [["proc", null, null, [...bound(item, c), ...inner, ...bound(item, d)]]];
      const unrolled =
        kind === "each" ? items.flatMap((item) => bound(item, c)) : items.reduceRight(call, []);
      // A later `choice string` must be able to equal a string in the items still to come.
      return [next(before(unrolled, rest), { [a.replace("item", "items")]: items })];
    }
    case "return": {
      let todo = rest;
      while (todo !== null && todo[0] !== END_OF_PROC) todo = todo[1];
      return [todo === null ? { server: { ...server, todo, ended: true }, sent: [] } : next(todo)];
    }
    case "subscribe":
      return [next(rest, { [`subscriber ${values.client}`]: a ? values.client : undefined })];
    case "broadcast": {
      const peers = Object.keys(values).filter(
        (name) => name.startsWith("subscriber ") && values[name] !== undefined,
      );
      return [
        next(
          rest,
          null,
          peers.map((name) => [values[name], message(a)]),
        ),
      ];
    }
  }
}

const ids = new WeakMap();
let lastId = 0;

/** Equal for servers that will behave alike. */
export function serverKey({ todo, values, sender, ended }) {
  if (todo === null) return ended ? "ended" : "stopped";
  let key = "";
  for (let rest = todo; rest !== null; rest = rest[1]) {
    if (!ids.has(rest[0])) ids.set(rest[0], ++lastId);
    key += `${ids.get(rest[0])},`;
  }
  const names = Object.keys(values).filter((name) => values[name] !== undefined);
  return key + sender + JSON.stringify(names.sort().map((name) => [name, values[name]]));
}
