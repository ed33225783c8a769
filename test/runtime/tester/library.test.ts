import { expect, test } from "vitest";
import { tester } from "../../../runtime/tester/entry.js";
import { loadSpecText } from "../../support/load-spec.js";

const echo = tester(loadSpecText("server (int) -> int { loop { send recv } }"));
const [send, recv, close] = [{ send: 1 }, { recv: 1 }, { close: true }].map((it) => ({ conn: 1, ...it }));

test.each([
  [[send, close, recv], "history:3: connection 1 is closed"],
  [[send, { conn: 1, receive: 2 }], "history:2: an event must have exactly one of"],
  [[send, { recv: 1 }], 'history:2: this event has no "conn"'],
  [[null], "history:1: an event is an object"],
])("validate refuses the events that it would refuse in a file: %j", async (events, message) => {
  await expect(echo.validate(events)).rejects.toThrow(message);
});

test("an invalid response before a bad event decides", async () => {
  expect(await echo.validate([recv, close, send])).toMatchObject({ verdict: "rejected", line: 1 });
});

test("a constructor's name sets a parameter", async () => {
  const modal = tester(
    loadSpecText(`type Mode = Plain | Loud  param mode: Mode = Plain
      server (int) -> bool { loop { let n = recv; send mode == Loud } }`),
  );
  const validate = (mode) => modal.validate([send, { conn: 1, recv: true }], { set: { mode } });
  expect((await validate("Loud")).verdict).toBe("accepted");
  expect((await validate({ type: "Plain" })).verdict).toBe("rejected");
  await expect(validate("Lud")).rejects.toThrow('expected one of Plain, Loud, found "Lud"');
});
