import type { Model } from "../machine/model.js";
import type { Outlook } from "./outlook.js";
import type { Parcel, Situation } from "./situation.js";
import type { Options, Packet, Wire } from "./wire.js";

/** One thing that can happen next. `cost` is how unlikely it is to be needed: it orders moves and drops none. */
export type Move = { readonly cost: number } & (
  | { readonly kind: "resume" }
  | { readonly kind: "absorb"; readonly options: Options }
  | { readonly kind: "deliver" | "discard"; readonly emitter: Wire }
);

/** What explaining one response is worth, in the units of the costs below. */
const PROGRESS = 8;
const COSTS = {
  resume: 1 / 8,
  /** A read that would get its observed response now, and may not after the next write. */
  fittingRead: -1 / 16,
  /** A request on another connection than the one whose response is awaited. */
  otherRequest: 1,
  /** A request is delivered while other packets could be absorbed, or while the server is busy. */
  hastyRequest: 12,
  surprise: 12,
};

/** A second copy explains so much that it would hide every wrong guess, so its cost is never forgiven. */
export function oddityOf({ packet, arrivals }: Parcel): number {
  return arrivals === 0 ? 0 : packet.to_server ? 96 : 32;
}

export function scoreOf({ explained, detour, oddity, parcels }: Situation, move: Move | undefined): number {
  let score = explained * PROGRESS - detour - oddity - (move?.cost ?? 0);
  for (const { surprising } of parcels) if (surprising) score -= COSTS.surprise;
  return score;
}

/** Every move, with the better of two equal ones last. */
export function movesFrom(
  from: Situation,
  options: Options,
  outlook: Outlook,
  model: Model,
  isFittingRead: (request: Parcel) => boolean,
): Move[] {
  const awaited = outlook.response(from.explained);
  const offered = from.outgoing.length > 0 || outlook.request(from.absorbed, from.explained) !== undefined;
  const mayAbsorb = offered && options.absorbers.length > 0;
  const hasty = mayAbsorb || from.server.status !== "receiving";
  const requests: Move[] = [];
  const responses: Move[] = [];
  for (const emitter of options.emitters) {
    const packet = emitter.emitting[0]?.value as Packet;
    const parcel = parcelOf(from, packet);
    if (parcel?.arrivals && outlook.question.withoutCopies) continue;
    const conn = connOf(from, packet.conn, model);
    if (packet.to_server || parcel === undefined) {
      const eager = !hasty && parcel?.arrivals === 0 && isFittingRead(parcel);
      const cost =
        (eager ? COSTS.fittingRead : conn === awaited?.conn ? 0 : COSTS.otherRequest) +
        (parcel ? oddityOf(parcel) : 0) +
        (hasty ? COSTS.hastyRequest : 0);
      requests.push({ kind: "deliver", emitter, cost });
    } else if (outlook.isClosed(conn, from.explained)) {
      responses.push({ kind: "discard", emitter, cost: COSTS.resume });
    } else if (awaited && (conn === undefined ? awaited.opening : conn === awaited.conn)) {
      if (parcel.value === undefined || !outlook.mayEqual(awaited, parcel.value)) continue;
      responses.push({ kind: "deliver", emitter, cost: oddityOf(parcel) });
    }
  }
  if (from.server.status === "paused") requests.push({ kind: "resume", cost: COSTS.resume });
  if (mayAbsorb) requests.push({ kind: "absorb", options, cost: 0 });
  return [...requests, ...responses];
}

export function parcelOf({ parcels }: Situation, { id }: Packet): Parcel | undefined {
  return parcels.find(({ packet }) => packet.id === id);
}

/** The history's number for a peer. Undefined for a connection that the server opened and nobody has seen yet. */
export function connOf({ links }: Situation, peer: number, { facts }: Model): number | undefined {
  return peer < 0 && facts.opensConnections ? links.get(peer) : peer;
}
