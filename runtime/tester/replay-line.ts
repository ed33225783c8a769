import { commandText, nearby } from "./command-text.js";
import type { Invocation } from "./invocation.js";

/** The command that runs a saved counterexample against the same system, without any credentials. */
export function replayLine({ command, flags }: Invocation, file: string): string {
  const given: [string, string | number | undefined][] = [
    ...(flags.target ?? []).map((url): [string, string] => ["--target", url.replace(/\/\/[^/]*@/, "//")]),
    ["--start", flags.start],
    ["--reset", flags.reset],
    ["--exec", flags.exec],
    ["--driver", flags.driver],
    ["--ca", flags.ca],
    ["--stall", flags.stall],
    ...(flags.option ?? []).map((option): [string, string] => ["--option", option]),
    ...(flags.header ?? []).map((header): [string, string] => ["--header", `${header.split(":")[0]}: …`]),
  ];
  const words = given.flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)]));
  return commandText([...command, "replay", nearby(file), ...words]);
}
