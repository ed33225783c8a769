import { equal } from "../constraints/operators.js";
import { LimitReached } from "../limit-reached.js";
import type { Model } from "../machine/model.js";
import { initialServer, NO_SITE, NO_TURN, type Server, tidy } from "../machine/server.js";
import { type Input, NO_EXPECTATIONS, type Output, originOf, Stepper } from "../machine/step.js";
import { UsageError } from "../usage-error.js";
import { constructorOf, identical, type Value } from "../values/value.js";
import { ValueMap } from "../values/value-map.js";
import { connOf, type Move, oddityOf, parcelOf } from "./moves.js";
import type { Outlook } from "./outlook.js";
import type { Parcel, Situation } from "./situation.js";
import type { Request, Response } from "./traffic.js";
import type { Options, Packet, Wire, Wires } from "./wire.js";

/** An id is made of a request's line, which arrival of that request it follows from, and a count from there. */
const MAX_ARRIVALS = 16;
const MAX_RESPONSES = 2 ** 16;
const IDS_FOR_A_LINE = MAX_ARRIVALS * MAX_RESPONSES;
const MAX_PARCELS = 2000;

export function startOf(model: Model, wires: Wires): Situation {
  return {
    explained: 0,
    absorbed: 0,
    wire: wires.initial,
    server: initialServer(model),
    outgoing: [],
    parcels: [],
    links: ValueMap.empty,
    lastId: IDS_FOR_A_LINE,
    lossy: [],
    detour: 0,
    oddity: 0,
    trail: null,
  };
}

/** The line of the request during which the server opened a connection. */
export function causeOf(peer: number): number {
  return Math.floor(originOf(peer) / MAX_ARRIVALS);
}

function lineOf(request: Packet): number {
  return request.id / IDS_FOR_A_LINE - 1;
}

function responsesOnTheWay(parcels: readonly Parcel[], peer: number): number {
  return parcels.filter(({ packet, arrivals }) => packet.conn === peer && !packet.to_server && !arrivals)
    .length;
}

/** A server joined to a network model: how a move leads from one situation to the next. */
export class Composition {
  private readonly stepper: Stepper;

  constructor(
    private readonly model: Model,
    private readonly wires: Wires,
    private readonly outlook: Outlook,
    private readonly keepOrder: boolean,
    private readonly onLimit: (limit: LimitReached) => void,
  ) {
    this.stepper = new Stepper(model);
  }

  follow(before: Situation, move: Move): Situation[] {
    const from = { ...before, detour: before.detour + move.cost };
    if (move.kind === "resume") return this.runServer(from, undefined);
    if (move.kind === "absorb") return this.absorb(from, move.options);
    const parcel = this.emitted(from, move.emitter);
    const arrived = {
      ...parcel,
      arrivals: parcel.packet.to_server ? parcel.arrivals + 1 : 1,
      surprising: false,
    };
    const parcels = from.parcels.map((other) => (other === parcel ? arrived : other));
    const odd = move.kind === "deliver" ? oddityOf(parcel) : 0;
    const costs = { detour: from.detour - odd, oddity: from.oddity + odd };
    const next = { ...from, ...costs, wire: move.emitter.afterEmitting(), parcels };
    if (parcel.packet.to_server) return this.handOver(next, parcel);
    return move.kind === "discard" ? [this.settle(next)] : this.show(next, parcel);
  }

  /** Whether a request changes nothing and, if the server took it now, would get the response that is due. */
  isFittingRead(from: Situation, { packet, value }: Parcel): boolean {
    if (!this.model.facts.reads?.includes(constructorOf(value) ?? "")) return false;
    const { responses } = this.outlook.coming(packet.conn, from.explained);
    const due = responses[responsesOnTheWay(from.parcels, packet.conn)]?.value;
    if (due === undefined) return false;
    const input = { value: value as Value, peer: packet.conn, origin: lineOf(packet) * MAX_ARRIVALS };
    return this.stepper
      .step(from.server, input, NO_EXPECTATIONS)
      .some(({ outputs: [first] }) => first !== undefined && equal(first.value, due) === true);
  }

  private emitted(from: Situation, emitter: Wire): Parcel {
    const { value, site } = emitter.emitting[0] as Output;
    const parcel = parcelOf(from, value as Packet);
    if (parcel && identical(parcel.packet, value) && !from.outgoing.includes(parcel.packet)) return parcel;
    throw new UsageError(
      `${this.wires.model.place(site)}: fault in the network model: it emits a packet that it did not absorb`,
    );
  }

  /** What the server has sent goes first. */
  private absorb(from: Situation, options: Options): Situation[] {
    let [packet] = from.outgoing;
    let next: Situation = { ...from, outgoing: from.outgoing.slice(1) };
    if (packet === undefined) {
      const { conn, line, value } = this.outlook.request(from.absorbed, from.explained) as Request;
      const peer = from.links.entries().find(([, linked]) => linked === conn)?.[0] ?? conn;
      packet = { conn: peer, to_server: true, id: (line + 1) * IDS_FOR_A_LINE };
      const parcel = { packet, value, arrivals: 0, site: NO_SITE, rule: NO_SITE, surprising: false };
      next = { ...from, absorbed: from.absorbed + 1, parcels: [...from.parcels, parcel] };
    }
    const wires = this.wires.absorb(options, packet);
    if (options.limit) this.onLimit(options.limit);
    return wires.map((wire) => this.settle({ ...next, wire }));
  }

  private handOver(from: Situation, { packet, value, arrivals }: Parcel): Situation[] {
    const { server } = from;
    if (arrivals === MAX_ARRIVALS) {
      throw new LimitReached(`the network model delivered one request more than ${MAX_ARRIVALS} times`);
    }
    if (server.status !== "receiving") {
      // A run may stop anywhere, and then what reaches the server is never read.
      const halted: Server = { ...server, status: "halted", frame: null, turn: NO_TURN };
      return [this.settle({ ...from, server: halted })];
    }
    const line = lineOf(packet);
    const trail = this.keepOrder ? { line, previous: from.trail } : null;
    const input = { value: value as Value, peer: packet.conn, origin: line * MAX_ARRIVALS + arrivals };
    return this.runServer({ ...from, lastId: packet.id + arrivals * MAX_RESPONSES, trail }, input);
  }

  private runServer(from: Situation, input: Input | undefined): Situation[] {
    if (from.parcels.length > MAX_PARCELS)
      throw new LimitReached(`more than ${MAX_PARCELS} packets were on their way`);
    const outcomes = this.stepper.step(from.server, input, NO_EXPECTATIONS);
    if (this.stepper.limit) this.onLimit(this.stepper.limit);
    return outcomes.map(({ server, outputs }) => {
      const parcels = [...from.parcels];
      const outgoing = [...from.outgoing];
      let { lastId } = from;
      for (const { peer, value, site, rule } of outputs) {
        if (++lastId % MAX_RESPONSES === 0) {
          throw new LimitReached(`the spec sent ${MAX_RESPONSES} responses to one request`, site);
        }
        const packet = { conn: peer, to_server: false, id: lastId };
        const place = responsesOnTheWay(parcels, peer);
        parcels.push(
          this.foresee(from, { packet, value, arrivals: 0, site, rule, surprising: false }, place),
        );
        outgoing.push(packet);
      }
      parcels.sort((a, b) => a.packet.id - b.packet.id);
      return this.settle({ ...from, server, parcels, outgoing, lastId });
    });
  }

  /** Compares a response with those still to be explained, where `place` others are likely to arrive before it. */
  private foresee(from: Situation, parcel: Parcel, place?: number): Parcel {
    const { packet, value } = parcel;
    const conn = connOf(from, packet.conn, this.model);
    if (conn === undefined || value === undefined) return parcel;
    const { responses, complete } = this.outlook.coming(conn, from.explained);
    const likely = place === undefined ? undefined : responses[place];
    return {
      ...parcel,
      value:
        complete && !responses.some((response) => this.outlook.mayEqual(response, value)) ? undefined : value,
      surprising: likely !== undefined && !this.outlook.mayEqual(likely, value),
    };
  }

  /** The client sees the response that was awaited. */
  private show(from: Situation, { packet, value, site, rule }: Parcel): Situation[] {
    const response = this.outlook.response(from.explained) as Response;
    const { server, links } = from;
    if (value === undefined) return [];
    if (this.outlook.isWildcard(response))
      this.outlook.question.collect?.({ value, site, rule, store: server.store });
    if (this.outlook.isWildcard(response) || response.value === undefined) return [];
    const store = server.store.assume(equal(value, response.value));
    if (store === null) return [];
    const next: Situation = {
      ...from,
      explained: from.explained + 1,
      server: store === server.store ? server : { ...server, store },
      links: packet.conn === response.conn ? links : links.set(packet.conn, response.conn),
      detour: 0,
    };
    const parcels = from.parcels.map((parcel) =>
      parcel.packet.conn === packet.conn && !parcel.packet.to_server ? this.foresee(next, parcel) : parcel,
    );
    return [this.settle({ ...next, parcels })];
  }

  /** Drops the messages that can no longer arrive, and what only they referred to. */
  private settle(from: Situation): Situation {
    let { lossy } = from;
    const kept = from.parcels.filter(({ packet, arrivals }) => {
      if (from.wire.holds(packet.id) || from.outgoing.includes(packet)) return true;
      if (arrivals === 0 && !lossy.includes(packet.conn)) lossy = [...lossy, packet.conn];
      return false;
    });
    const held = kept.map(({ value }) => value ?? null);
    const [server, resolved] = tidy(from.server, held);
    const parcels = kept.map((parcel, i) =>
      resolved[i] === held[i] ? parcel : { ...parcel, value: resolved[i] },
    );
    return { ...from, server, parcels, lossy };
  }
}
