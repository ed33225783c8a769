// Times each network model on histories of std/kv: valid ones, and ones whose last read is of a value that nobody wrote.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildTester, printHeading, printRow, root } from "../support/seed-trials.mjs";

const tester = buildTester("std/kv");
const NETWORKS = {
  "tcp (tuned)": "tcp",
  "tcp.tbd (composed)": join(root, "stdlib/networks/tcp.tbd"),
  datagram: "datagram",
};

/** Each client sends a request, has it handled and reads the response, in a seeded random interleaving. */
function history(clients, requests, valid) {
  let seed = 1;
  const below = (count) => {
    seed = (seed * 48271) % 2147483647;
    return seed % count;
  };
  const values = {};
  const pending = [];
  const events = [];
  for (let sent = 0, answered = 0; answered < requests; ) {
    const conn = 1 + below(clients);
    const { request, response } = pending[conn] ?? {};
    if (response) {
      events.push({ conn, recv: response });
      pending[conn] = undefined;
      answered++;
    } else if (request) {
      if (request.type === "Put") values[request.key] = request.value;
      pending[conn].response =
        request.type === "Put" ? { type: "Ok" } : { type: "Value", value: values[request.key] ?? "" };
    } else if (sent++ < requests) {
      const key = "ab"[below(2)];
      pending[conn] = { request: below(2) ? { type: "Get", key } : { type: "Put", key, value: `v${sent}` } };
      events.push({ conn, send: pending[conn].request });
    }
  }
  if (!valid)
    events.push(
      { conn: 1, send: { type: "Get", key: "a" } },
      { conn: 1, recv: { type: "Value", value: "?" } },
    );
  return events.map((event) => `${JSON.stringify(event)}\n`).join("");
}

function measure(network, text) {
  const file = join(dirname(tester), "history.jsonl");
  writeFileSync(file, text);
  const command = [tester, "validate", file, "--network", network, "--time", "10", "--json"];
  const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
  if (stdout === "") throw new Error(stderr);
  const { verdict, ms } = JSON.parse(stdout);
  return `${verdict}, ${Math.round(ms)} ms`;
}

printHeading(["History", ...Object.keys(NETWORKS)]);
for (const [clients, requests, valid] of [
  [4, 200, true],
  [4, 2000, true],
  [8, 200, true],
  [4, 50, false],
]) {
  const text = history(clients, requests, valid);
  const label = `${clients} clients, ${requests} requests${valid ? "" : ", then a wrong read"}`;
  printRow([label, ...Object.values(NETWORKS).map((network) => measure(network, text))]);
}
