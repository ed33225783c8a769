import { UsageError } from "../usage-error.js";

/** Why a run ended early. */
export type Trouble =
  | { readonly kind: "refuted" }
  /** A response that is certain to be refuted once it is judged. */
  | { readonly kind: "misfit" }
  | { readonly kind: "malformed"; readonly reason: string; readonly bytes: Uint8Array | string }
  | { readonly kind: "stall"; readonly seconds: number }
  /** For so long, every request ended with an unknown outcome. */
  | { readonly kind: "outage"; readonly seconds: number }
  | { readonly kind: "crash" | "limit"; readonly reason: string }
  | { readonly kind: "interrupted" }
  | { readonly kind: "error"; readonly error: unknown };

/** The driver could not open a session or a connection. If it could before, the server has died. */
export class Unreachable extends UsageError {}

const SECONDS_TO_REACH = 30;
/** What a driver still gets after an interruption, since one that is abandoned cannot clean up. */
const MILLISECONDS_OF_GRACE = 2000;

export async function reaching<T>(attempt: () => T | Promise<T>, signal: AbortSignal): Promise<T> {
  let giveUp = (): void => {};
  const hopeless = new Promise<never>((_, reject) => {
    giveUp = () => reject(new Unreachable(`the driver did not open or connect within ${SECONDS_TO_REACH} s`));
  });
  const timers = [setTimeout(giveUp, SECONDS_TO_REACH * 1000)];
  const hurry = (): void => void timers.push(setTimeout(giveUp, MILLISECONDS_OF_GRACE));
  signal.addEventListener("abort", hurry);
  try {
    return await Promise.race([attempt(), hopeless]);
  } catch (error) {
    throw error instanceof Error && error.name === "UsageError" ? new Unreachable(error.message) : error;
  } finally {
    signal.removeEventListener("abort", hurry);
    for (const timer of timers) clearTimeout(timer);
  }
}
