import { type Json, printJson } from "../values/json.js";
import { excerpt } from "./cursor.js";

/** The `format` and `version` that mark a counterexample file. */
export const COUNTEREXAMPLE = { format: "tbdc-counterexample", version: 1 } as const;

/** Why a counterexample of this version cannot be read, if it cannot. */
export function problemWithVersion(version: Json | undefined): string | undefined {
  if (version === COUNTEREXAMPLE.version) return undefined;
  if (version === undefined) return 'this counterexample has no "version"';
  return (
    `this counterexample has version ${excerpt(printJson(version))}, and this tbdc reads ` +
    `version ${COUNTEREXAMPLE.version}: upgrade tbdc and build the tester again`
  );
}
