import { equal } from "../constraints/operators.js";
import { loadSolver, SolverNeeded } from "../constraints/solver.js";
import type { Client, Connection } from "../drivers/driver.js";
import { LimitReached } from "../limit-reached.js";
import type { Model } from "../machine/model.js";
import { initialServer, type Server, tidy } from "../machine/server.js";
import { type Input, NO_EXPECTATIONS, type Output, Stepper } from "../machine/step.js";
import type { Random } from "../random.js";
import { UsageError } from "../usage-error.js";
import { Misfit, TooDeep } from "../values/messages.js";
import { mapTerms, type Value } from "../values/value.js";

const MAX_STEPS_FOR_A_REQUEST = 200_000;

/** A way through the spec, with what its last step sent. */
interface Path {
  readonly server: Server;
  readonly outputs: readonly Output[];
  readonly previous: Path | undefined;
}

/**
 * A spec run as a server. A hidden choice stays open until a response has to show it, so that it can pass every
 * `assume` up to then; forks are taken at random.
 */
export class ReferenceServer {
  private readonly stepper: Stepper;
  private readonly clients = new Map<number, Client>();
  private readonly inbox: Input[] = [];
  private server: Server;
  private peers = 0;
  private requests = 0;
  private state: "idle" | "busy" | "faulted" = "idle";

  constructor(
    private readonly model: Model,
    private readonly random: Random,
    private readonly onFault: (fault: UsageError) => void,
  ) {
    if (model.facts.opensConnections) {
      throw new UsageError("a spec that opens connections of its own cannot be served");
    }
    this.stepper = new Stepper(model);
    this.server = initialServer(model);
    this.work();
  }

  accept(client: Client): Connection {
    const peer = ++this.peers;
    const { messages, spec } = this.model;
    this.clients.set(peer, client);
    return {
      send: (request) => {
        try {
          const value = messages.decode(request, spec.schema.request.shape);
          this.inbox.push({ value, peer, origin: ++this.requests });
        } catch (error) {
          if (!(error instanceof Misfit || error instanceof TooDeep)) throw error;
          client.refuse(error.message);
        }
        this.work();
      },
      close: () => void this.clients.delete(peer),
    };
  }

  private work(): void {
    if (this.state !== "idle") return;
    this.state = "busy";
    try {
      if (this.server.status === "paused") this.advance(undefined);
      while (this.server.status === "receiving" && this.inbox.length > 0) {
        this.advance(this.inbox[0]);
        this.inbox.shift();
      }
      this.state = "idle";
    } catch (error) {
      this.recover(error);
    }
  }

  private recover(error: unknown): void {
    if (error instanceof SolverNeeded) {
      void loadSolver().then(() => {
        this.state = "idle";
        this.work();
      });
      return;
    }
    this.state = "faulted";
    if (error instanceof UsageError) this.onFault(error);
    else if (error instanceof LimitReached) this.onFault(this.fault(error.message, error.site));
    else throw error;
  }

  /** Runs on to the next `recv`, and sends what comes up on the way. */
  private advance(input: Input | undefined): void {
    const end = this.findPath(input);
    const outputs: Output[] = [];
    for (let path: Path | undefined = end; path; path = path.previous)
      outputs.push(...path.outputs.toReversed());
    let { store } = end.server;
    const responses = outputs.reverse().map(({ peer, value }): [number, Value] => [
      peer,
      mapTerms(value, (term) => {
        const sample = store.sample(term, this.random);
        store = store.assume(equal(term, sample)) ?? store;
        return sample;
      }),
    ]);
    [this.server] = tidy({ ...end.server, store }, []);
    const { messages, spec } = this.model;
    for (const [peer, value] of responses) {
      this.clients.get(peer)?.send(messages.encode(value, spec.schema.response.shape));
    }
    if (end.server.status === "halted") throw this.noChoicePasses();
  }

  /** A random way to the next `recv` or to the end. A path that an `assume` stops is taken only if all are. */
  private findPath(input: Input | undefined): Path {
    const open: Path[] = [];
    let halted: Path | undefined;
    let limit: LimitReached | undefined;
    let from: Path | undefined;
    for (let steps = 0; steps < MAX_STEPS_FOR_A_REQUEST; steps++) {
      const outcomes = this.stepper.step(
        from?.server ?? this.server,
        from ? undefined : input,
        NO_EXPECTATIONS,
      );
      limit ??= this.stepper.limit;
      for (const { server, outputs } of this.random.shuffled(outcomes)) {
        const path: Path = { server, outputs, previous: from };
        if (server.status === "halted") halted = path;
        else open.push(path);
      }
      from = open.pop();
      if (from === undefined) {
        if (limit || !halted) throw limit ?? this.noChoicePasses();
        return halted;
      }
      if (from.server.status !== "paused") return from;
    }
    throw this.fault("it keeps looping without coming to a `recv`", from?.server.frame?.site);
  }

  private noChoicePasses(): UsageError {
    return this.fault("no choice passes its `assume`s", this.stepper.failedAssumption);
  }

  private fault(problem: string, site: number | undefined): UsageError {
    const place = site === undefined || site < 0 ? this.model.spec.name : this.model.place(site);
    return new UsageError(`${place}: fault in the spec: ${problem}`);
  }
}
