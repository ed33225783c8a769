import { checkScript, loadCounterexample } from "../harness/counterexample-file.js";
import type { Performance } from "../harness/perform.js";
import { play } from "../harness/play.js";
import { requestsOf } from "../harness/script.js";
import { Stage } from "../harness/stage.js";
import { doubt, verdictOf } from "../harness/verdict.js";
import { waiversInForce } from "../reports/details.js";
import { accountOf } from "./account.js";
import { type Invocation, modelOf } from "./invocation.js";
import { Publisher } from "./publisher.js";
import { interruption, setUp } from "./setup.js";

export async function replayCommand(invocation: Invocation): Promise<number> {
  const file = invocation.operands[0] as string;
  const saved = loadCounterexample(file);
  const flags = { ...invocation.flags, network: invocation.flags.network ?? saved.network };
  const model = modelOf(invocation, saved);
  checkScript(file, saved, model);
  const publisher = new Publisher(model, flags);
  const setup = await setUp(model, flags, interruption());
  const stage = new Stage(setup);
  const wanted = flags.runs ?? saved.attempts;
  const attempts = stage.freshness === "none" ? 1 : wanted;
  const started = performance.now();
  let [runs, requests, finished] = [0, 0, 0];
  let last: Performance;
  do {
    last = await play(stage, saved.script, {
      signal: setup.signal,
      stallSeconds: setup.stallSeconds,
      vouching: true,
    });
    runs++;
    requests += last.requests;
    finished += last.finished;
  } while (runs < attempts && !last.failure && !last.interrupted);

  let { failure } = last;
  if (last.interrupted) failure = doubt("the replay was interrupted");
  else if (finished === 0) failure ??= doubt("no request finished, so the replay learnt nothing");
  const once =
    "the script ran once, on the server as it was: with --start or --reset it gets fresh state and more attempts";
  publisher.publish({
    command: "replay",
    verdict: verdictOf(failure),
    failure,
    seed: 0,
    runs,
    requests,
    ms: last.decidedAt - started,
    coverage: last.coverage,
    waivers: waiversInForce(model),
    notes: [
      ...(stage.freshness === "none" ? [once] : []),
      ...(saved.spec === model.spec.name ? [] : [`the file was saved by the tester for ${saved.spec}`]),
    ],
    counterexample: last.failure && { file, requests: requestsOf(saved.script).length, shrunk: false },
    ...(await accountOf(setup, last, flags.html !== undefined)),
  });
  return publisher.finish();
}
