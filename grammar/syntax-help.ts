/**
 * Habits from other languages, and what to write here. A pattern is tried on the token before an error, a space,
 * and the error's message. The first that matches is used.
 */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [/ expected `:=`.*`=`$/, "assign with `:=`"],
  [/ expected `:=`.*`\.`$/, "data is immutable: build a new value, and assign it to the whole variable"],
  [/^] expected `:=`.*`\[`$/, "copy the inner map to a `var`, change that, and assign it back"],
  [
    / expected `:=`.*`(?:[-+*/%<>}]|\+\+|[=!<]=|&&|\|\||\?\?)`$/,
    "a value needs `return`, `send` or `name :=` before it",
  ],
  [/ expected `=`.*`:=`$/, "a declaration takes `=`; `:=` assigns to a name that exists"],
  [/ expected `:`.*`=`$/, "give it a type, as in `count: int = 0`"],
  [/ expected `\{`.*`=`$/, "compare with `==`"],
  [/ expected `\{`.*`and`$/, "write `&&` for “and”, and `||` for “or”"],
  [/^not expected `\{`/, "write `!` for “not”"],
  [/ expected `\(`.*`\{`$/, "fields and parameters go in parentheses, even if there are none"],
  [/ expected `\)`.*`:`$/, "values are given by position, without the names of their fields"],
  [/ expected `=>`.*`->`$/, "an arm is written `pattern => statement`"],
  [/ expected `=>`.*`\|`$/, "an arm has one pattern; to share its code, call a `proc`"],
  [/ expected `=>`.*`if`$/, "put the `if` inside the arm, after `=>`"],
  [/ expected a pattern.*`,`$/, "arms need nothing between them, though `;` is allowed"],
  [/ expected a pattern.*`=>`$/, "a `return` without a value must stand before `}` or `;`"],
  [/ expected `->`.*`\{`$/, "a `fn` or a `server` says what it gives, as in `-> int`"],
  [/ expected `\}`.*(?:`(?:fn|proc|type|record|state|server)`|ends)$/, "a `{` above this has no `}`"],
  [/^\{ expected `\}`/, "a map starts as `{}`, and gets its entries from `m[key] := value`"],
  [/ expected a declaration.*`\}`$/, "this `}` has no `{`"],
  [/ expected a statement.*`recv`$/, "to take a request and ignore it, write `let _ = recv`"],
  [/^=> expected a statement.*`["\d\p{Lu}]/u, "a value needs `return` or `send` before it"],
  [/ expected a statement.*`\(`$/, "there are no methods: write `len(items)`, not `items.len()`"],
  [
    / expected an expression.*`(?:if|ifx|match)`$/,
    "this is a statement: assign a `var` in each branch, or `return` from each",
  ],
  [/ expected a field's name.*`\d+`$/, "numbers are integers: there are no fractions"],
  [/ expected a field's name.*`\.`$/, "count with `range(from, to)`"],
  [
    /^(?:sym|choice) expected `int`/,
    "only these can be hidden; build others from them, as in `list<sym int>` or `Some(choice int)`",
  ],
  [
    /^= expected a name that.*`(?:sym|int|bool|string|list|map)`$/,
    "a `type` lists constructors, and cannot rename another type",
  ],
  [/ expected a name,.*`\p{Lu}/u, "only types and constructors start with a capital"],
  [/ expected a type/, "types are `int`, `bool`, `string`, `list<T>`, `map<K, V>`, `T?` and your own"],
  [/the reserved word/, "choose another name"],
];

/** Advice on a syntax error, which `message` describes, right after the token `previous`. */
export function helpFor(previous: string, message: string): string | undefined {
  return HABITS.find(([pattern]) => pattern.test(`${previous} ${message}`))?.[1];
}
