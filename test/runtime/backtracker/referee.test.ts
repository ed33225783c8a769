import { describe, expect, test } from "vitest";
import { createJudge } from "../../../runtime/backtracker/create-judge.js";
import { judgeHistory } from "../../../runtime/backtracker/judge-history.js";
import { Referee } from "../../../runtime/backtracker/referee.js";
import { Model } from "../../../runtime/machine/model.js";
import { loadSpec } from "../../support/load-spec.js";

describe("a search that is lost among the responses still to come", () => {
  const model = new Model(loadSpec("std/http"));
  const maxStates = 50_000;
  const conditions = {
    if_match: null,
    if_unmodified_since: null,
    if_none_match: null,
    if_modified_since: null,
  };
  const validators = (content) => ({ etag: { weak: false, opaque: content }, modified: 1 });
  const put = (conn, content) => ({ conn, send: { type: "Put", name: "a", content, conditions } });
  const stored = (conn, content, status = 204) => ({
    conn,
    recv: { type: "Stored", status, validators: validators(content) },
  });
  const found = (content) => ({ conn: 2, recv: { type: "Ok", content, validators: validators(content) } });

  // The write is tried before the slow read that it overtook, and then every order of the unanswered writes.
  const writers = [3, 4, 5, 6, 7, 8];
  const soFar = [
    put(1, "x"),
    stored(1, "x", 201),
    { conn: 2, send: { type: "Get", name: "a", conditions, range: null } },
    put(1, "y"),
    stored(1, "y"),
    ...writers.map((conn) => put(conn, `w${conn}`)),
    found("x"),
  ];
  const toCome = writers.map((conn) => stored(conn, `w${conn}`));

  function refereeSoFar() {
    const referee = new Referee(model, createJudge(model, { maxStates }));
    for (const event of soFar) referee.add(event);
    return referee;
  }

  function judgeFile(events) {
    const history = { name: "h", events: () => events.map((event, i) => ({ event, line: i + 1 })) };
    return judgeHistory(model, history, { maxStates, chunk: soFar.length });
  }

  test("does not find its way without them", async () => {
    expect(await refereeSoFar().rule({ steps: 10_000 })).toBe("out of patience");
  });

  test("takes them in as they arrive", async () => {
    const referee = refereeSoFar();
    const ruling = referee.rule({ steps: 10_000 });
    for (const event of toCome) referee.add(event);
    expect(await ruling).toBe("explained");
    expect(referee.unjudged).toBe(0);
  });

  test("reads on past the end of a file's chunk", async () => {
    expect((await judgeFile([...soFar, ...toCome])).verdict).toBe("accepted");
  });

  test("names the line of an invalid event that it read on to", async () => {
    const events = [...soFar, ...toCome, soFar[2], found("x")];
    expect((await judgeFile(events)).refutation?.line).toBe(events.length);
  });
});
