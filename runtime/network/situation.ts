import type { SiteId } from "../machine/program.js";
import { hashServer, type Server, sameServer } from "../machine/server.js";
import { mix } from "../values/scalar.js";
import { hashValue, identical, type Value } from "../values/value.js";
import type { ValueMap } from "../values/value-map.js";
import type { Packet, Wire } from "./wire.js";

/** A packet that may still arrive, with the message that the network model does not see. */
export interface Parcel {
  readonly packet: Packet;
  /** `undefined` for a response that can equal none that is still to be explained. */
  readonly value: Value | undefined;
  /** How often it has arrived. */
  readonly arrivals: number;
  readonly site: SiteId;
  readonly rule: SiteId;
  /** It is not the response that would come next if its connection kept order. This only steers the search. */
  readonly surprising: boolean;
}

export interface Trail {
  readonly line: number;
  readonly previous: Trail | null;
}

/** A run of the server and the network model that explains the first `explained` responses. Immutable. */
export interface Situation {
  readonly explained: number;
  /** How many of the clients' requests the network has absorbed. */
  readonly absorbed: number;
  readonly wire: Wire;
  readonly server: Server;
  /** What the server has sent and the network has not absorbed, oldest first. */
  readonly outgoing: readonly Packet[];
  /** Ordered by id. */
  readonly parcels: readonly Parcel[];
  /** For each connection that the server opened and that has been seen, the peer's number and the history's. */
  readonly links: ValueMap<number, number>;

  // The rest plays no part in which responses can follow.
  /** The id of the last packet that the server took or sent. */
  readonly lastId: number;
  /** The connections on which the network has lost something, so that they cannot finish. */
  readonly lossy: readonly number[];
  /** The cost of the moves since a response was last explained. */
  readonly detour: number;
  /** The cost of all the second copies so far. */
  readonly oddity: number;
  readonly trail: Trail | null;
}

export function hashSituation({ explained, absorbed, wire, server, outgoing, parcels }: Situation): number {
  let hash = mix(mix(explained, absorbed), mix(wire.hash, hashServer(server)));
  for (const { id } of outgoing) hash = mix(hash, hashValue(id));
  for (const { packet, value, arrivals } of parcels) {
    hash = mix(hash, packet.to_server || value === undefined ? arrivals : hashValue(value));
  }
  return hash;
}

/** Whether `b` need not be explored beside `a`: the same can follow, and `a` can finish wherever `b` can. */
export function covers(a: Situation, b: Situation): boolean {
  return (
    a.explained === b.explained &&
    a.absorbed === b.absorbed &&
    identical(a.outgoing, b.outgoing) &&
    a.parcels.length === b.parcels.length &&
    a.parcels.every((parcel, i) => sameParcel(parcel, b.parcels[i] as Parcel)) &&
    a.lossy.every((peer) => b.lossy.includes(peer)) &&
    a.links.equals(b.links) &&
    a.wire.equals(b.wire) &&
    sameServer(a.server, b.server)
  );
}

function sameParcel(a: Parcel, b: Parcel): boolean {
  if (a.packet.id !== b.packet.id || a.packet.conn !== b.packet.conn || a.arrivals !== b.arrivals)
    return false;
  return a.value === undefined || b.value === undefined ? a.value === b.value : identical(a.value, b.value);
}
