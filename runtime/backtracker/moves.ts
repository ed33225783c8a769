import { identical } from "../values/value.js";
import type { Key } from "../values/value-map.js";
import type { Configuration } from "./configuration.js";
import { sortByEcho } from "./echo.js";
import type { Engine } from "./engine.js";
import type { Conn, Request } from "./timeline.js";
import type { View } from "./view.js";

/** The waiting requests that are worth delivering next, but for the `misfits`. Those of unknown outcome come last. */
export function movesFrom(
  from: Configuration,
  misfits: readonly Request[],
  view: View,
  { model, prunings }: Engine,
  byPromise: boolean,
): Request[] {
  const awaited = from.position < view.end ? view.timeline.at(from.position).conn : undefined;
  const independent = prunings.independence && model.facts.keyOf !== undefined && awaited !== undefined;
  const candidates = independent ? bearingOn(awaited, from) : from.waiting;
  const required = candidates.filter((request) => !view.isOptional(request) && !misfits.includes(request));
  if (byPromise && required.length > 1) sortByEcho(required, awaited, view);
  if (required.length + misfits.length === from.waiting.length) return required;
  const optional = candidates.filter((request) => view.isOptional(request));
  // Two equal requests whose responses nobody sees have the same effect, unless the spec can tell their senders apart.
  const isFirstOfItsKind = ({ value }: Request, index: number): boolean =>
    optional.findIndex((other) => identical(other.value, value)) === index;
  return required.concat(
    prunings.symmetry && model.facts.anonymous ? optional.filter(isFirstOfItsKind) : optional,
  );
}

/**
 * The waiting requests that can affect the next response on `awaited`: those with its key, those that hold such a
 * request up on their connection, and so on. The others commute with all of these, so they can be taken later.
 */
function bearingOn(awaited: Conn, { waiting, position }: Configuration): readonly Request[] {
  const own = waiting.find((request) => request.conn === awaited);
  if (own === undefined) return [];
  if (waiting.every((request) => request.key === own.key)) return waiting;
  const keys: (Key | null)[] = [own.key];
  const bears = (first: Request): boolean => {
    for (let request: Request | undefined = first; request && request.at < position; request = request.next) {
      if (keys.includes(request.key)) return true;
    }
    return false;
  };
  for (;;) {
    const blocker = waiting.find((request) => !keys.includes(request.key) && bears(request));
    if (blocker === undefined) return waiting.filter((request) => keys.includes(request.key));
    keys.push(blocker.key);
  }
}
