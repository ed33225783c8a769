import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Malformed, parseDate, parseTag, printDate } from "../../../stdlib/http/fields.js";
import { decodeRequest, encodeRequest } from "../../../stdlib/http/requests.js";
import {
  contentOf,
  decodeResponse,
  mayStopEarly,
  responseFields,
  statusOf,
} from "../../../stdlib/http/responses.js";
import { showRequest, showResponse } from "../../../stdlib/http/show.js";

const all = (fields) => fc.record(fields, { noNullPrototype: true });
const variant = (type, fields = {}) => all({ type: fc.constant(type), ...fields });
const bytes = fc.uint8Array().map((array) => Buffer.from(array).toString("latin1"));
const opaque = fc.stringMatching(/^[!#-~\x80-\xff]{0,6}$/);
const tag = all({ weak: fc.boolean(), opaque });
const date = fc.integer({ min: -900_000_000, max: 4_000_000_000 });
const tags = fc.oneof(variant("AnyTag"), variant("OneOf", { tags: fc.array(tag, { maxLength: 3 }) }));
const conditions = all({
  if_match: fc.option(tags),
  if_unmodified_since: fc.option(date),
  if_none_match: fc.option(tags),
  if_modified_since: fc.option(date),
});
const range = all({
  span: fc.oneof(
    variant("Bytes", { first: fc.nat(), last: fc.option(fc.nat()) }),
    variant("Suffix", { count: fc.nat() }),
  ),
  if_range: fc.option(fc.oneof(variant("SameTag", { opaque }), variant("SameDate", { date }))),
});
const common = { name: fc.constant("a"), conditions };
const request = fc.oneof(
  variant("Get", { ...common, range: fc.option(range) }),
  ...["Head", "Delete"].map((type) => variant(type, common)),
  ...["Put", "Post"].map((type) => variant(type, { ...common, content: bytes })),
);
const validators = all({ etag: fc.option(tag), modified: fc.option(date) });
const exchange = fc.oneof(
  ...Object.entries({
    Get: fc.oneof(
      variant("Ok", { content: bytes, validators }),
      variant("Partial", {
        first: fc.nat(),
        last: fc.nat(),
        length: fc.option(fc.nat()),
        part: bytes,
        validators,
      }),
      variant("NotModified", { validators }),
    ),
    Head: variant("Described", { length: fc.option(fc.nat()), validators }),
    Put: variant("Stored", { status: fc.integer({ min: 200, max: 299 }), validators }),
    Delete: fc.oneof(
      variant("Deleted", { status: fc.constant(202) }),
      variant("Status", { status: fc.constant(404) }),
    ),
  }).map(([method, response]) => fc.tuple(fc.constant(method), response)),
);
const lowerCased = (fields) => fields.map(([name, value]) => [name.toLowerCase(), value]);

describe("the HTTP codec", () => {
  it("reads back every request that it writes", () => {
    const property = fc.property(request, (sent) => {
      const { method, headers, body = "" } = encodeRequest(sent, "/a");
      expect(
        decodeRequest(method, "a", Object.fromEntries(lowerCased(headers)), body.toString("latin1")),
      ).toEqual(sent);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("reads back every response that it writes", () => {
    const property = fc.property(exchange, ([method, sent]) => {
      const headers = new Map(lowerCased(responseFields(sent)));
      const body = Buffer.from(contentOf(sent) ?? "", "latin1");
      expect(decodeResponse(method, { status: statusOf(sent), headers, body })).toEqual(sent);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });

  it("decodes any fields, or calls them malformed", () => {
    const names = fc.constantFrom("etag", "last-modified", "content-range");
    const property = fc.property(
      fc.array(fc.tuple(names, bytes)),
      fc.constantFrom(200, 206, 304),
      (fields, status) => {
        try {
          expect(
            statusOf(decodeResponse("Get", { status, headers: new Map(fields), body: Buffer.alloc(0) })),
          ).toBe(status);
        } catch (error) {
          expect(error).toBeInstanceOf(Malformed);
        }
      },
    );
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  it.each(["x", 'w/"x"', '"a", "b"', '"a b"', '"x'])("refuses the tag %s", (text) => {
    expect(() => parseTag(text)).toThrow(Malformed);
  });

  it("reads the three forms of a date, and nothing else", () => {
    const forms = [
      "Sun, 06 Nov 1994 08:49:37 GMT",
      "Sunday, 06-Nov-94 08:49:37 GMT",
      "Sun Nov  6 08:49:37 1994",
    ];
    expect(forms.map((form) => printDate(parseDate(form)))).toEqual(forms.map(() => forms[0]));
    expect(["1", "2000-01-01", `${forms[0]}, ${forms[0]}`].map(parseDate)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });
});

describe("a message in a report", () => {
  const ok = (content) => showResponse({ type: "Ok", content, validators: {} });

  it("reads like HTTP", () => {
    const put = { type: "Put", name: "a", content: "y", conditions: { if_none_match: { type: "AnyTag" } } };
    expect(showRequest(put)).toBe('PUT /a  "y"  If-None-Match: *');
    expect(ok('\x1b"\xff\r\n')).toBe('200  "\\x1b\\"\\xff\\r\\n"');
  });

  it("tells apart long contents that differ in the middle", () => {
    const [first, second] = ["x", "y"].map((middle) => ok("a".repeat(500) + middle + "a".repeat(500)));
    expect(first).toContain("1001 bytes");
    expect(first).not.toBe(second);
  });
});

it.each([
  ["the start of a long range", { last: 999, size: 1000 }, true],
  ["the whole of it", { last: 4999, size: 5000 }, false],
  ["a start that the spec follows", { last: 15, size: 16 }, false],
  ["fewer bytes than it names", { last: 999, size: 999 }, false],
])("lets a 206 go unjudged only if it may stop early: %s", (_, { last, size }, unjudged) => {
  const get = decodeRequest("GET", "a", { range: "bytes=0-" }, "");
  const partial = { type: "Partial", first: 0, last, length: 5000, part: "x".repeat(size), validators: {} };
  expect(mayStopEarly(get, partial)).toBe(unjudged);
});
