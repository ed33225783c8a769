import type { NumberedEvent } from "../history/event.js";
import { UsageError } from "../usage-error.js";
import { Misfit, TooDeep } from "../values/messages.js";
import type { Referee } from "./referee.js";

export interface History {
  readonly name: string;
  events(): Iterable<NumberedEvent>;
}

/** Gives a recorded history to a referee, a chunk at a time. */
export class Feeder {
  hasMore = true;
  /** Ends the history early. It is kept for later, since an invalid event before it counts for more. */
  badEvent: UsageError | undefined;

  private readonly events: Iterator<NumberedEvent>;
  /** Where the events of the current chunk are in the file. */
  private lines: number[] = [];

  constructor(
    private readonly history: History,
    private readonly referee: Referee,
  ) {
    this.events = history.events()[Symbol.iterator]();
  }

  startChunk(size: number): void {
    this.lines = [];
    this.readOn(size);
  }

  /** Makes the current chunk longer. */
  readOn(count: number): void {
    try {
      for (let read = 0; read < count && this.hasMore; read++) this.hasMore = this.readOne();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.hasMore = false;
      this.badEvent = error;
    }
    if (!this.hasMore) this.referee.end();
  }

  /** The line of an event in the current chunk, by the referee's number for it. */
  lineOf(number: number): number {
    return this.lines.at(number - this.referee.count - 1) as number;
  }

  close(): void {
    this.events.return?.();
  }

  /** Returns whether more may follow. */
  private readOne(): boolean {
    const next = this.events.next();
    if (next.done) return false;
    const { event, line } = next.value;
    try {
      this.referee.add(event);
    } catch (error) {
      const place = `${this.history.name}:${line}`;
      if (error instanceof TooDeep) throw new UsageError(`${place}: ${error.message}`);
      if (!(error instanceof Misfit)) throw error;
      throw new UsageError(`${place}: the request does not fit the spec's type: ${error.message}`);
    }
    this.lines.push(line);
    return this.referee.misfit === undefined;
  }
}
