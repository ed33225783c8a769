// Why a search is in doubt, in words that every search shares.
import type { LimitReached } from "./limit-reached.js";
import type { Model } from "./machine/model.js";

export function outOfStates(maxStates: number): string {
  return `the search reached its budget of ${maxStates} states (--max-states)`;
}

export function droppedAlternatives(maxStates: number): string {
  return `the search dropped alternatives to stay within ${maxStates} states (--max-states)`;
}

export function isAboutStates(doubt: string | undefined): boolean {
  return doubt?.endsWith("(--max-states)") === true;
}

export function limitInSpec({ message, site }: LimitReached, model: Model): string {
  return site === undefined || site < 0 ? message : `${message}, at ${model.place(site)}`;
}
