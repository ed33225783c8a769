import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import type { Tester } from "../../../runtime/tester/tester.js";
import { decodeRequest } from "../../../stdlib/http/requests.js";
import { decodeResponse } from "../../../stdlib/http/responses.js";
import { buildTester } from "../../support/tester.js";

const MONDAY = "Mon, 01 Jan 2024 00:00:00 GMT";
const TUESDAY = "Tue, 02 Jan 2024 00:00:00 GMT";

let tester: Tester<unknown, unknown>;
beforeAll(async () => {
  tester = (await import(pathToFileURL(await buildTester("std/http")).href)).default;
});

/** `PUT x | if-match: "t" -> 204 | etag: "u"` as two events. */
function events(exchange: string) {
  const [request, response] = exchange.split(" -> ").map((message) => {
    const [start, ...fields] = message.split(" | ");
    const [word, content = ""] = start.split(" ");
    return { word, content, fields: fields.map((field) => field.split(": ")) };
  });
  const send = decodeRequest(request.word, "a", Object.fromEntries(request.fields), request.content);
  const wire = {
    status: Number(response.word),
    headers: new Map(response.fields),
    body: Buffer.from(response.content),
  };
  return [
    { conn: 1, send },
    { conn: 1, recv: decodeResponse(send.type, wire) },
  ];
}

const judge = (exchanges: string[], options = {}) => tester.validate(exchanges.flatMap(events), options);
const CREATED = `PUT abc -> 201 | etag: "t" | last-modified: ${TUESDAY}`;

describe("the standard allows", () => {
  it.each([
    ["a tag on only some responses", [CREATED, "GET -> 200 abc", 'GET | if-none-match: "t" -> 304']],
    ["a weak tag that stays", ['PUT x -> 201 | etag: W/"t"', 'PUT y -> 200 | etag: W/"t"']],
    [
      "a weak tag that turns strong",
      ['PUT x -> 201 | etag: W/"t"', 'PUT y | if-match: "t" -> 412', 'PUT y | if-match: "t" -> 204'],
    ],
    [
      "a tag that returns with its content",
      [CREATED, 'PUT y -> 204 | etag: "u"', 'PUT abc -> 204 | etag: "t"'],
    ],
    ["a tag that returns after DELETE", [CREATED, "DELETE -> 200", 'PUT y -> 201 | etag: "t"']],
    ["success for a change that is applied already", [CREATED, 'PUT abc | if-match: "old" -> 204']],
    [
      "a DELETE that is enacted later",
      [CREATED, "DELETE -> 202", "GET -> 200 abc", "GET -> 410", "PUT x -> 201"],
    ],
    [
      "any answer that fits an idempotent DELETE",
      ["DELETE -> 404", "DELETE -> 204", "DELETE | if-match: * -> 412"],
    ],
    [
      "ignoring dates where there are none",
      ["PUT x -> 201", `PUT y | if-unmodified-since: ${MONDAY} -> 204`],
    ],
    ["ignoring If-Modified-Since", [CREATED, `GET | if-modified-since: ${TUESDAY} -> 200 abc`]],
    ["ignoring Range", [CREATED, "GET | range: bytes=1-1 -> 200 abc", "GET | range: bytes=9- -> 200 abc"]],
    ["the start of a range", [CREATED, "GET | range: bytes=1- -> 206 b | content-range: bytes 1-1/*"]],
    ["HEAD without a length", [CREATED, "HEAD -> 200", "HEAD -> 200 | content-length: 3"]],
    ["refusing large content", [`PUT ${"x".repeat(2000)} -> 413`, "GET -> 404"]],
  ])("%s", async (_, exchanges) => {
    expect((await judge(exchanges)).verdict).toBe("accepted");
  });
});

describe("the standard forbids", () => {
  it.each([
    ["a strong tag that stays", [CREATED, 'PUT y -> 204 | etag: "t"'], "8.8.1", "strong-tags-repeat"],
    [
      "a strong tag that returns",
      [CREATED, "PUT y -> 204", "PUT z -> 204", 'GET -> 200 z | etag: "t"'],
      "8.8.1",
    ],
    ["refusing the current strong tag", [CREATED, 'PUT y | if-match: "x,y", "t" -> 412'], "9.3.4"],
    ["a weak If-Match", [CREATED, 'PUT y | if-match: W/"t" -> 204'], "13.1.1", "writes-ignore-preconditions"],
    [
      "a read despite If-Match",
      [CREATED, 'GET | if-match: "u" -> 200 abc'],
      "13.1.1",
      "reads-ignore-preconditions",
    ],
    ["creation despite If-Match", ["PUT x | if-match: * -> 201"], "13.1.1", "creation-ignores-if-match"],
    [
      "a strong If-None-Match",
      [CREATED, 'PUT y | if-none-match: W/"t" -> 204'],
      "13.1.2",
      "strong-comparison-misused",
    ],
    ["success for If-None-Match, even if applied", [CREATED, "PUT abc | if-none-match: * -> 204"], "13.1.2"],
    [
      "a write despite a date",
      [CREATED, `DELETE | if-unmodified-since: ${MONDAY} -> 204`],
      "13.1.4",
      "writes-ignore-dates",
    ],
    [
      "a date failing on nothing",
      [`PUT x | if-unmodified-since: ${MONDAY} -> 412`],
      "9.3.4",
      "missing-counts-as-modified",
    ],
    [
      "a date overriding a tag",
      [CREATED, `GET | if-none-match: "t" | if-modified-since: ${MONDAY} -> 200 abc`],
      "13.1.2",
      "dates-override-tags",
    ],
    ["201 for a replacement", [CREATED, "PUT y -> 201"], "9.3.4", "replacing-gets-201"],
    ["412 for a missing resource", ["GET | if-match: * -> 412"], "13.2.1"],
    ["a write that follows 412", [CREATED, "PUT y | if-none-match: * -> 412", "GET -> 200 y"], "9.3.1"],
    [
      "a range despite If-Range",
      [CREATED, 'GET | range: bytes=0-0 | if-range: "u" -> 206 a | content-range: bytes 0-0/3'],
      "9.3.1",
    ],
    [
      "other bytes than the range",
      [CREATED, "GET | range: bytes=-1 -> 206 a | content-range: bytes 2-2/3"],
      "15.3.7",
    ],
    ["a wrong length for HEAD", [CREATED, "HEAD -> 200 | content-length: 0"], "9.3.2"],
  ])("%s", async (_, exchanges, section, waiver) => {
    const { verdict, line, report } = await judge(exchanges);
    expect({ verdict, line }).toEqual({ verdict: "rejected", line: 2 * exchanges.length });
    expect(report).toContain(`RFC 9110, ${section}`);
    if (waiver) expect((await judge(exchanges, { waive: [waiver] })).verdict).toBe("accepted");
  });

  it.each([
    [`GET | if-modified-since: ${TUESDAY} -> 200 abc`],
    ["GET | range: bytes=1- -> 206 b | content-range: bytes 1-1/3"],
  ])("under --set strict=true, %s", async (exchange) => {
    expect((await judge([CREATED, exchange], { set: { strict: true } })).verdict).toBe("rejected");
  });
});
