#!/usr/bin/env node
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, CommanderError, InvalidArgumentError } from "commander";
import { packageRoot } from "../runtime/package-root.js";
import { UsageError } from "../runtime/usage-error.js";
import type { MutateFlags } from "./mutate/mutate.js";
import { checkedModel, readSpec } from "./open-spec.js";
import { reportFailure } from "./report-failure.js";
import { didYouMean } from "./suggest.js";

const SPEC = "a .tbd file, or std/NAME for a spec of the standard library";
const TESTER_COMMANDS = ["test", "validate", "replay", "serve"];

const example = (...lines: string[]): string => `\nExample:\n${lines.map((line) => `  ${line}`).join("\n")}`;

const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

function numeric(form: RegExp, advice: string): (text: string) => number {
  return (text) => {
    if (form.test(text)) return Number(text);
    throw new InvalidArgumentError(advice);
  };
}

const count = numeric(/^[1-9]\d{0,14}$/, "Give a whole number of 1 or more.");
const clients = numeric(/^[1-9]\d{0,2}$/, "Give a whole number from 1 to 999.");
const seconds = numeric(/^(?=.*[1-9])\d{0,6}(?:\.\d+)?$/, "Give a positive number of seconds.");
const seed = numeric(/^-?\d{1,15}$/, "Give a whole number.");

const program = new Command("tbdc")
  .description("Compiles a protocol's spec, written as a small reference server, into a tester.")
  .usage("SPEC [-o DIR] | COMMAND …")
  .version(JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")).version)
  .enablePositionalOptions()
  .exitOverride()
  .showHelpAfterError("(add --help to see how it is used)")
  .addHelpText(
    "after",
    example("tbdc store.tbd -o out", "node out/store.tester.mjs --target tcp://127.0.0.1:7000"),
  );

program
  .command("build", { isDefault: true })
  .description("write NAME.tester.ts and NAME.tester.mjs (the default command)")
  .argument("<spec>", SPEC)
  .option("-o, --out <dir>", "the folder to write to", ".")
  .addHelpText("after", example("tbdc build std/http -o out"))
  .action(async (spec: string, { out }: { out: string }) => {
    const model = checkedModel(readSpec(spec));
    const { typescript, javascript } = (await import("./build.js")).build(model, out);
    console.log(`wrote ${typescript} and ${javascript}`);
  });

program
  .command("check")
  .description("report a spec's errors, and write nothing")
  .argument("<spec...>", SPEC)
  .addHelpText("after", example("tbdc check specs/*.tbd"))
  .action((specs: string[]) => {
    for (const spec of specs) {
      try {
        checkedModel(readSpec(spec));
      } catch (error) {
        reportFailure(error);
      }
    }
  });

program
  .command("run")
  .description("build into a cache, and run the tester")
  .argument("<spec>", SPEC)
  .argument("[args...]", "the tester's command and flags; `tbdc run SPEC --help` lists them")
  .passThroughOptions()
  .addHelpText("after", example("tbdc run std/kv validate history.jsonl"))
  .action(async (spec: string, args: string[]) => {
    const model = checkedModel(readSpec(spec));
    await (await import("./run.js")).run(model, spec, args);
  });

program
  .command("mutate")
  .description("test slightly wrong copies of a spec, and list those that its tester misses")
  .argument("<spec>", SPEC)
  .option("--requests <n>", "the most requests for each mutant", count, 3000)
  .option("--time <seconds>", "the most time for each mutant", seconds, 3)
  .option("--limit <n>", "try only this many mutants, picked at random", count)
  .option("--clients <n>", "connections at once", clients)
  .option("--seed <n>", "makes the trial repeatable (default: random)", seed)
  .option("--set <name=value>", "sets a parameter", repeated)
  .option("--waive <name>", "allows a known deviation", repeated)
  .option("--json", "print only JSON: a line for each mutant, then the totals")
  .addHelpText("after", example("tbdc mutate std/redis --limit 50"))
  .action(async (spec: string, flags: MutateFlags) => {
    const model = checkedModel(readSpec(spec));
    await (await import("./mutate/mutate.js")).mutate(model, flags);
  });

program
  .command("init")
  .description("write a small spec, and a server with a bug to find")
  .argument("[dir]", "the folder to write to", ".")
  .addHelpText("after", example("tbdc init demo"))
  .action(async (folder: string) => console.log((await import("./init.js")).init(folder)));

program
  .command("fmt")
  .description("format specs in place")
  .argument("[path...]", "files, folders, or - for standard input", ["."])
  .option("--check", "change nothing, and exit 2 if a file is not formatted", false)
  .addHelpText("after", example("tbdc fmt --check specs"))
  .action(async (paths: string[], { check }: { check: boolean }) =>
    (await import("./format/format-files.js")).formatFiles(paths, check),
  );

program
  .command("lsp")
  .description("run the language server, for an editor")
  .option("--stdio", "talk on standard input and output (the default)")
  .option("--clientProcessId <pid>", "exit when this process has ended")
  .addHelpText("after", example("tbdc lsp"))
  .action(async () => (await import("./lsp/server.js")).serveLanguage());

/** As `build` is the default, a mistyped command would pass for a spec. */
function refuseMisspeltCommand(word: string): void {
  const commands = program.commands.map((command) => command.name());
  if (commands.includes(word) || existsSync(word) || !/^\w+$/.test(word)) return;
  const hint = TESTER_COMMANDS.includes(word)
    ? `it is a command of a tester, so write \`tbdc run SPEC ${word} …\``
    : didYouMean(word, commands);
  if (hint !== undefined) throw new UsageError(`there is no command or file called ${word}; ${hint}`);
}

try {
  refuseMisspeltCommand(process.argv[2] ?? program.help({ error: true }));
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else reportFailure(error);
}
