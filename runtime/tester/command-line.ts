import { Command, CommanderError } from "commander";
import type { Spec } from "../machine/spec.js";
import { printable } from "../reports/printable.js";
import { UsageError } from "../usage-error.js";
import { commandText, nearby } from "./command-text.js";
import * as flags from "./flags.js";
import { EXIT_CODES, type Invocation } from "./invocation.js";
import { flagName } from "./settings.js";

/** Runs a tester as a program, and ends the process. Help and reports name it by the words of `command`. */
export async function runCommandLine(
  spec: Spec,
  script: string,
  args: readonly string[],
  command: readonly string[] = ["node", nearby(script)],
): Promise<void> {
  // Node's own exit code for an uncaught error is 1, which would read as `rejected`.
  process.on("uncaughtException", (error) => process.exit(complain(error)));
  // Nor may it read as `accepted` if a promise is left hanging.
  process.exitCode = EXIT_CODES.inconclusive;
  process.stdout.on("error", () => {});
  let code: number = EXIT_CODES.accepted;
  const program = describeCommands(spec, commandText(command), async (operands, given, load) => {
    const job = process.send && (await import("./jobs.js")).assignment();
    code = await (await load())({
      spec,
      script,
      command,
      args,
      operands,
      flags: { ...given, ...job },
      isJob: job !== undefined,
    });
  });
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    code = complain(error);
  }
  // A driver may have left something open that would keep the process alive.
  process.stdout.write("", () => process.stderr.write("", () => process.exit(code)));
}

type Loader = () => Promise<(invocation: Invocation) => Promise<number>>;

function describeCommands(
  spec: Spec,
  name: string,
  run: (operands: string[], given: flags.Flags, load: Loader) => Promise<void>,
): Command {
  // Only its driver knows what kind of system such a spec is for.
  const system = (plain: string): string => (spec.driver ? "(--target URL | --exec COMMAND)" : plain);
  const target = system("--target tcp://127.0.0.1:9000");
  const program = new Command(name)
    .description(`Tests a system against the spec ${printable(spec.name)}.`)
    .addHelpText(
      "after",
      `\nEach command lists its flags under --help:\n  ${name} test --help\n${describeSettings(spec)}` +
        `\nExample:\n  ${name} ${target}\n` +
        "\nExit codes: 0 accepted, 1 rejected, 2 bad usage or input, 3 inconclusive.",
    )
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(printable).join("\n")) })
    .exitOverride();
  const add = (usage: string, summary: string, example: string, load: Loader): Command =>
    program
      .command(usage, { isDefault: usage === "test" })
      .description(summary)
      .addHelpText("after", () => `${describeSettings(spec)}\nExample:\n  ${name} ${example}`)
      .action(function (this: Command) {
        return run(this.args, this.opts(), load);
      });

  const test = add(
    "test",
    "generate requests, judge the responses, and shrink a failure (the default)",
    system("--start 'node server.js --port {port}' --target 'tcp://127.0.0.1:{port}'"),
    async () => (await import("./test-command.js")).testCommand,
  );
  const validate = add(
    "validate <history...>",
    "judge recorded histories; - is standard input",
    "validate monday.jsonl tuesday.jsonl",
    async () => (await import("./validate-command.js")).validateCommand,
  );
  const replay = add(
    "replay <file>",
    "run a saved counterexample again",
    `replay tbdc-out/store-1a2b3c4d.json ${target}`,
    async () => (await import("./replay-command.js")).replayCommand,
  );
  const serve = add(
    "serve",
    "run the spec itself as a server on 127.0.0.1",
    "serve --port 9000",
    async () => (await import("./serve-command.js")).serveCommand,
  );
  for (const command of [test, replay]) flags.addTargetFlags(command);
  flags.addSearchFlags(test);
  flags.addReplayFlags(replay);
  flags.addHistoryFlags(validate);
  flags.addServeFlags(serve);
  for (const command of [test, validate, replay, serve]) flags.addSpecFlags(command);
  for (const command of [test, validate, replay]) flags.addJudgingFlags(command);
  for (const command of [test, validate]) flags.addSharingFlags(command);
  flags.ignore(replay, ["clients", "pipeline", "seed", "time", "requests", "run-length", "jobs", "shard"]);
  flags.ignore(replay, ["out", "no-shrink", "shrink-time"]);
  flags.ignore(validate, ["seed", "out", "no-shrink"]);
  flags.ignore(serve, ["network"]);
  test.allowExcessArguments().hook("preAction", ({ args: [stray] }) => {
    if (stray === undefined) return;
    if (program.commands.some((command) => command.name() === stray)) {
      throw new UsageError(`put "${stray}" before the flags`);
    }
    throw new UsageError(`"${stray}" is not a command: use test, validate, replay or serve`);
  });
  return program;
}

function describeSettings({ parameters, waivers }: Spec): string {
  const section = (title: string, rows: [string, string][]): string =>
    rows.length === 0
      ? ""
      : `\n${title}\n${rows.map(([name, text]) => `  ${printable(`${flagName(name)}  ${text}`)}\n`).join("")}`;
  return (
    section(
      "Parameters, for --set:",
      parameters.map(({ name, description }) => [name, description.replaceAll("\n", " ")]),
    ) +
    section(
      "Waivers, for --waive:",
      waivers.map(({ name, sentence }) => [name, sentence]),
    )
  );
}

function complain(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES.error;
  // A driver may have brought its own copy of the class.
  const expected = error instanceof Error && error.name === "UsageError";
  const text = expected ? error.message : `the tester or its driver failed: ${describeFault(error)}`;
  process.stderr.write(`error: ${text.split("\n").map(printable).join("\n")}\n`);
  return EXIT_CODES.error;
}

function describeFault(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return process.env.TBDC_DEBUG ? String(error.stack) : `${error.message} (TBDC_DEBUG=1 shows where)`;
}
