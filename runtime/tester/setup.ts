import { setMaxListeners } from "node:events";
import type { Driver } from "../drivers/driver.js";
import { jsonLinesOverExec, jsonLinesOverTcp } from "../drivers/json-lines.js";
import type { Setup } from "../harness/stage.js";
import { readText } from "../history/text.js";
import type { Model } from "../machine/model.js";
import { Narrator } from "../reports/narrator.js";
import { UsageError } from "../usage-error.js";
import type { Flags } from "./flags.js";
import { EXIT_CODES, namedDriver, networkOf } from "./invocation.js";
import { parametersOf, splitAt } from "./settings.js";

const STALL_SECONDS = 5;

/** What the flags say about the system under test. `given` stands in for any driver that they or the spec name. */
export async function setUp(model: Model, flags: Flags, signal: AbortSignal, given?: Driver): Promise<Setup> {
  const driver = given ?? (await namedDriver(model.spec, flags.driver)) ?? jsonLinesDriver(flags);
  for (const name of ["exec", "start", "reset"] as const) {
    if (flags[name]?.trim() === "") throw new UsageError(`--${name} needs a command`);
  }
  const judging = flags.judge !== false;
  if (!judging && !model.facts.answersOnce) {
    throw new UsageError("--no-judge needs a spec that answers each request exactly once");
  }
  setMaxListeners(0, signal);
  return {
    model,
    driver,
    reads: [...(model.facts.reads ?? []), ...(driver.reads ?? [])],
    narrator: new Narrator(model, driver),
    network: await networkOf(flags.network),
    maxStates: flags.maxStates,
    targets: flags.target ?? [],
    exec: flags.exec,
    start: flags.start,
    reset: flags.reset,
    headers: (flags.header ?? []).map(parseHeader),
    ca: flags.ca === undefined ? undefined : readText(flags.ca),
    options: new Map((flags.option ?? []).map((option) => splitAt("=", option, "--option NAME=VALUE"))),
    settings: parametersOf(model),
    stallSeconds: flags.stall ?? STALL_SECONDS,
    judging,
    signal,
  };
}

function jsonLinesDriver({ exec, target, header, option, ca }: Flags): Driver {
  const unused = Object.entries({ header, option, ca }).find(([, value]) => value !== undefined);
  if (unused) throw new UsageError(`--${unused[0]} is for drivers, and this spec speaks JSON lines`);
  if (exec !== undefined && target !== undefined) {
    throw new UsageError("give either --target or --exec; to start a server for --target, use --start");
  }
  return exec === undefined ? jsonLinesOverTcp : jsonLinesOverExec;
}

function parseHeader(header: string): [name: string, value: string] {
  const [name, value] = splitAt(":", header, "--header 'Name: value'");
  return [name.trim(), value.trim()];
}

/** Aborted by Ctrl-C, so that the tester can stop what it started and keep what it found. A second one is obeyed at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"]) {
    process.on(name, () =>
      controller.signal.aborted && name === "SIGINT"
        ? process.exit(EXIT_CODES.inconclusive)
        : controller.abort(),
    );
  }
  return controller.signal;
}
