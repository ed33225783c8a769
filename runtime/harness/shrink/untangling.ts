import { isRequest, type RequestStep, requestsOf, type Script, type Step } from "../script.js";
import { mapRequests } from "./edits.js";

export function sequential(script: Script): Script {
  return mapRequests(script, (step) => ({ ...step, after: "all" }));
}

/** Scripts with less overlap, fewer connections or fewer waits. */
export function* untangled(script: Script): Iterable<Script> {
  yield mapRequests(sequential(script), (step) => ({ ...step, client: 1 }));
  yield sequential(script);
  if (requestsOf(script).some(({ replies = [] }) => replies.length > 1))
    yield sequential(withRepliesShared(script));
  // A race that shows at the end of a script was most likely run near its end.
  const start = startOfLastBurst(script);
  if (start > 0) yield [...sequential(script.slice(0, start)), ...script.slice(start)];
}

export function startOfLastBurst(script: Script): number {
  const end = script.findLastIndex((step) => isRequest(step) && step.after !== "all");
  return script.findLastIndex((step, index) => index <= end && isRequest(step) && step.after === "all");
}

/** Where racing requests are forwarded alike, one may have been credited with the other's reply as well as its own. */
function withRepliesShared(script: Script): Script {
  const shared = [...script];
  for (const [index, step] of script.entries()) {
    for (const surplus of (isRequest(step) && step.replies?.slice(1)) || []) {
      const lacking = [...shared.keys()].filter(
        (at) => isRequest(shared[at] as Step) && !(shared[at] as RequestStep).replies,
      );
      const [nearest] = lacking.sort((a, b) => Math.abs(a - index) - Math.abs(b - index));
      if (nearest !== undefined)
        shared[nearest] = { ...(shared[nearest] as RequestStep), replies: [surplus] };
    }
  }
  return mapRequests(shared, (step) => ({ ...step, replies: step.replies?.slice(0, 1) }));
}

/** Like `untangled`, one step or one connection at a time. */
export function* loosened(script: Script): Iterable<Script> {
  for (const [index, step] of script.entries()) {
    if (isRequest(step) && step.after !== "all") yield script.with(index, { ...step, after: "all" });
    if (isRequest(step) && step.after === "none") yield script.with(index, { ...step, after: "own" });
  }
  const clients = [...new Set(requestsOf(script).map((step) => step.client))];
  yield mapRequests(script, (step) => ({ ...step, client: clients.indexOf(step.client) + 1 }));
  const isAlone = (index: number): boolean =>
    [script[index], script[index + 1]].every((step) => !step || !isRequest(step) || step.after === "all");
  yield script.map((step, index) => (isRequest(step) && isAlone(index) ? { ...step, client: 1 } : step));
  for (const from of clients) {
    for (let to = 1; to < Math.min(from, 4); to++) {
      yield mapRequests(script, (step) => (step.client === from ? { ...step, client: to } : step));
    }
  }
}
