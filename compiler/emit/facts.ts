import type { Proofs } from "../prove/facts.js";
import { ANY } from "../prove/situation.js";
import { bracketed, data, indent, member, quote } from "./text.js";

/** The runtime's `Facts`, as a literal. */
export function factsLiteral(proofs: Proofs): string {
  const { reads, readOnly, keys } = proofs;
  const flags = ["anonymous", "opensConnections", "answersOnce", "stateless"] as const;
  const members = flags.filter((flag) => proofs[flag]).map((flag) => `${flag}: true`);
  if (reads.length > 0) members.push(`reads: ${data(reads)}`);
  if (readOnly.size > 0) {
    const answers = [...readOnly].map(([request, responses]) => {
      const tests = responses.map((name) => (name === ANY ? "true" : `response.type === ${quote(name)}`));
      return [request, tests.join(" || ")] as const;
    });
    members.push(method("readOnly(request, response)", answers, "false"));
  }
  if (keys !== undefined) {
    const answers = [...keys].map(
      ([request, path]) => [request, path.reduce((all, field) => member(all, field), "request")] as const,
    );
    members.push(method("keyOf(request)", answers, "null"));
    // All or none: the harness renames these fields for each run, and a key that it missed would keep its old state.
    if ([...keys].every(([request, path]) => request !== ANY && path.length === 1)) {
      const fields = [...keys].map(([request, [field]]) => [request, field]);
      members.push(`keyFields: ${data(Object.fromEntries(fields))}`);
    }
  }
  return bracketed("{", members);
}

/** A method that gives an answer for each constructor of the request. */
function method(head: string, answers: readonly (readonly [string, string])[], otherwise: string): string {
  const always = answers.find(([request]) => request === ANY);
  const cases = answers.map(([request, answer]) => `case ${quote(request)}: return ${answer};`);
  const body = always
    ? [`return ${always[1]};`]
    : ["switch (request.type) {", ...indent([...cases, `default: return ${otherwise};`]), "}"];
  return [`${head} {`, ...indent(body), "}"].join("\n");
}
