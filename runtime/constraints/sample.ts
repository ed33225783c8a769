import { LimitReached } from "../limit-reached.js";
import type { Random } from "../random.js";
import * as int from "../values/int.js";
import type { Scalar } from "../values/scalar.js";
import { atMost, negate } from "./arithmetic.js";
import { type Range, rangeOf } from "./domain.js";
import { equal } from "./equal.js";
import { connected } from "./knowledge.js";
import { conditionsOf } from "./satisfiable.js";
import { stringFromSolver } from "./solver.js";
import type { Store } from "./store.js";
import { length } from "./strings.js";
import { type Sym, stringsIn, Term } from "./term.js";

const GUESSES = 4;
const MAX_LENGTH = 10_000_000;
const ALPHABET = [..."abcdefghijklmnopqrstuvwxyz0123456789"];

/** Guesses first, so that values vary, and then searches. */
export function sample(store: Store, hidden: Term, random: Random): Scalar {
  const term = store.resolve(hidden);
  if (!(term instanceof Term)) return term;
  if (term.sort === "int") return sampleInt(store, term, random);
  if (term.sort === "string") return sampleString(store, term, random);
  const guess = random.chance(0.5);
  return allows(store, term, guess) ? guess : !guess;
}

function allows(store: Store, term: Term, value: Scalar): boolean {
  return store.assume(equal(term, value)) !== null;
}

function sampleInt(store: Store, term: Term, random: Random): int.Int {
  const range = rangeOf(term, store.domains);
  let guess: int.Int = 0;
  for (let i = 0; i < GUESSES; i++) {
    guess = guessInt(range, random);
    if (allows(store, term, guess)) return guess;
  }
  if (store.assume(atMost(guess, term)) !== null) return leastFrom(store, term, guess);
  return int.negate(leastFrom(store, negate(term), int.negate(guess)));
}

function guessInt({ low, high }: Range, random: Random): int.Int {
  const distance = random.below(random.pick([2, 4, 10, 10, 100, 1000, 1_000_000]));
  if (low === null && high === null) return random.chance(0.2) ? int.negate(distance) : distance;
  if (low === null || high === null)
    return low === null ? int.subtract(high as int.Int, distance) : int.add(low, distance);
  const count = int.add(int.subtract(high, low), 1);
  // The top of a vast range would leave no room for the next value of a counter.
  return int.add(low, count <= 1_000_000 ? random.below(Number(count)) : distance);
}

/** The least value of `term` that is at least `floor`. There must be one. */
function leastFrom(store: Store, term: Sym<int.Int>, floor: int.Int): int.Int {
  const above = store.assume(atMost(floor, term)) as Store;
  const reaches = (bound: int.Int): boolean => above.assume(atMost(term, bound)) !== null;
  let [low, high] = [floor, floor];
  for (let step: int.Int = 1; !reaches(high); step = int.multiply(step, 2)) {
    [low, high] = [int.add(high, 1), int.add(high, step)];
  }
  while (low < high) {
    const middle = int.divide(int.add(low, high), 2);
    if (reaches(middle)) high = middle;
    else low = int.add(middle, 1);
  }
  return low;
}

function sampleString(store: Store, term: Term, random: Random): string {
  let narrowed = store;
  for (const variable of term.variables) {
    const rest = narrowed.resolve(variable);
    if (!(rest instanceof Term)) continue;
    const value =
      rest.operator === "variable" ? sampleVariable(narrowed, rest, random) : sample(narrowed, rest, random);
    const next = narrowed.assume(equal(rest, value));
    if (next === null) throw new LimitReached("Z3 gave a string that does not meet the constraints");
    narrowed = next;
  }
  return narrowed.resolve(term) as string;
}

function sampleVariable(store: Store, variable: Term, random: Random): string {
  const token = (size: number): string => Array.from({ length: size }, () => random.pick(ALPHABET)).join("");
  const relations = connected(store.relations, [variable]);
  // Where strings are only compared, a long token or one of the constants always fits.
  const guesses = [
    token(random.between(1, 8)),
    token(16),
    ...random.shuffled([...new Set(relations.flatMap(stringsIn))]),
  ];
  const guess = guesses.find((value) => allows(store, variable, value));
  if (guess !== undefined) return guess;
  const size = leastFrom(store, length(variable), 0);
  if (size > MAX_LENGTH)
    throw new LimitReached(`a hidden string must have more than ${MAX_LENGTH} characters`);
  const shortest = token(Number(size));
  if (allows(store, variable, shortest)) return shortest;
  return stringFromSolver(conditionsOf({ ...store, relations }), variable);
}
