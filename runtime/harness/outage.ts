import { type Generator, isDraft } from "./generator.js";
import type { Run } from "./run.js";

/** The pause before each round of reads doubles, so that few more unknown outcomes burden the search. */
const FIRST_PAUSE_MILLISECONDS = 10;
const LONGEST_PAUSE_MILLISECONDS = 1000;

/**
 * A system that times out or hangs up on everything breaks no rule, so a run may not end on an unknown outcome.
 * This sends reads to every target until any one responds. It gives up after a stall's time, unless `hasTime`.
 */
export async function awaitEndOfOutage(
  run: Run,
  generator: Generator,
  hasTime: () => boolean = () => false,
): Promise<void> {
  await run.quiet();
  if (!run.isInOutage) return;
  const { responses } = run;
  const { clients, stallSeconds } = run.options;
  const askers = Math.min(clients, run.scene.targets.length || 1);
  const deadline = performance.now() + stallSeconds * 1000;
  const persists = (): boolean => run.responses === responses && !run.isOver;
  for (let pause = FIRST_PAUSE_MILLISECONDS; persists(); pause *= 2) {
    await run.pause(Math.min(pause, LONGEST_PAUSE_MILLISECONDS), false);
    for (let client = 1; client <= askers && persists(); client++) await read(run, generator, client);
    await run.quiet();
    if (persists() && performance.now() >= deadline && !hasTime()) run.giveUpOnOutage();
  }
}

async function read(run: Run, generator: Generator, client: number): Promise<void> {
  for (const { request, references } of generator.next({ read: true }).filter(isDraft)) {
    await run.admit(client, "own");
    if (!run.send({ label: run.nextLabel, client, after: "own", request, references })) return;
  }
}
