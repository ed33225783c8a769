import type { JudgeFactory } from "../backtracker/judge-history.js";
import type { Driver } from "../drivers/driver.js";
import type { Model } from "../machine/model.js";
import type { Spec } from "../machine/spec.js";
import type { Report } from "../reports/report.js";
import type { Flags } from "./flags.js";
import { configure, parseSetting } from "./settings.js";

export const EXIT_CODES = { accepted: 0, rejected: 1, error: 2, inconclusive: 3 } as const;

/** One command line of an emitted tester. */
export interface Invocation {
  readonly spec: Spec;
  /** The tester's path. */
  readonly script: string;
  /** The words with which the user starts this tester, before `args`. */
  readonly command: readonly string[];
  readonly args: readonly string[];
  readonly operands: readonly string[];
  readonly flags: Flags;
  /** This process is one of `--jobs`, and reports to the one that started it. */
  readonly isJob: boolean;
}

export function exitCodeOf(reports: readonly Report[]): number {
  const codes: number[] = reports.map((report) => EXIT_CODES["error" in report ? "error" : report.verdict]);
  return (
    [EXIT_CODES.error, EXIT_CODES.rejected, EXIT_CODES.inconclusive].find((code) => codes.includes(code)) ?? 0
  );
}

/** The flags add to, and override, what a saved file brings. */
export function modelOf(
  { spec, flags }: Invocation,
  saved: { readonly settings: object; readonly waivers: readonly string[] } = { settings: {}, waivers: [] },
): Model {
  const parameters = (flags.set ?? []).map((setting) => parseSetting(spec, setting));
  return configure(
    spec,
    [...Object.entries(saved.settings), ...parameters],
    [...saved.waivers, ...(flags.waive ?? [])],
  );
}

/** `undefined` for the default network, which has a search of its own. */
export async function networkOf(name: string | undefined): Promise<JudgeFactory | undefined> {
  if (name === undefined || name === "tcp") return undefined;
  return (await import("../network/load-network.js")).loadNetwork(name);
}

/** The driver that the user or the spec names, if either does. */
export async function namedDriver(spec: Spec, file?: string): Promise<Driver | undefined> {
  if (file !== undefined) return (await import("../drivers/load-driver.js")).loadDriver(file);
  return (await spec.driver?.())?.default as Driver | undefined;
}
