import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { renderHtml } from "../../runtime/reports/html/page.js";
import { accepted, badFile, crashed, HOSTILE, rejected, sampleModel } from "../runtime/reports/samples.js";
import { buildTester, runTester, scratchFolder } from "../support/tester.js";

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
});
afterAll(() => browser?.close());

/** `incidents` gathers whatever the page does but show itself. */
async function open(file, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const url = pathToFileURL(file).href;
  const incidents = [];
  page.on("request", (request) => request.url() !== url && incidents.push(request.url()));
  page.on("console", (message) => incidents.push(message.text()));
  page.on("dialog", (dialog) => incidents.push(dialog.message()) && dialog.dismiss());
  await page.goto(url);
  return { page, incidents };
}

function save(reports, model = sampleModel()) {
  const file = join(scratchFolder(), "page.html");
  writeFileSync(file, renderHtml(reports, model));
  return file;
}

/** Waits until the middle of an element is on the screen, with nothing clipping or covering it. */
function seen(page, selector) {
  const onTop = (element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  };
  return expect.poll(() => page.locator(selector).first().evaluate(onTop), { timeout: 20_000 }).toBe(true);
}

test("10,000 events on 2,500 connections open at the failure, and links lead back and forth", async () => {
  const events = Array.from({ length: 1250 }, (_, round) => {
    const [writer, reader] = [2 * round + 1, 2 * round + 2];
    return [
      { conn: writer, send: { type: "Write", value: round } },
      { conn: reader, send: { type: "Read" } },
      { conn: reader, recv: { type: "Value", value: round } },
      { conn: writer, recv: { type: "Ok" } },
      { conn: writer, send: { type: "Read" } },
      { conn: reader, close: true },
      { conn: writer, recv: { type: "Value", value: round } },
      { conn: writer, close: true },
    ];
  }).flat();
  events.push({ conn: 9999, send: { type: "Read" } }, { conn: 9999, recv: { type: "Value", value: 7 } });
  const cwd = scratchFolder();
  const input = events.map((event) => JSON.stringify(event)).join("\n");
  const args = ["validate", "-", "--html", "page.html"];
  expect((await runTester(await buildTester("std/register"), args, { cwd, input })).code).toBe(1);

  const { page, incidents } = await open(join(cwd, "page.html"));
  expect(await page.locator(".diagram.n2 li").count()).toBe(10_002);
  for (const selector of ["h1", ".blamed code", ".allowed code"]) await seen(page, selector);
  expect(await page.textContent(".blamed code")).toBe("Value(value: 7)");
  expect(await page.textContent(".allowed code")).toBe("Value(value: 1249)");

  await page.locator("#e5000 .step").dispatchEvent("click");
  await seen(page, ".order li:target");
  expect(await page.textContent(".order li:target .quote code")).toBe("Write(value: 625)");
  await page.click(".order li:target .quote");
  await seen(page, "#e5000:target");
  await page.click(".received a");
  await seen(page, ".blamed:target");
  await page.click(".explanation .place");
  await seen(page, ".cited:target");
  expect(incidents).toEqual([]);
});

test("hostile text is shown as it is, and does nothing", async () => {
  const say = () => HOSTILE;
  const { page, incidents } = await open(save([rejected(say), crashed(say), badFile(say)], sampleModel(say)));
  expect(await page.locator("script, img, evil, [onfocus], [autofocus], body style").count()).toBe(0);
  expect(await page.textContent(".received code")).toBe(
    `${HOSTILE.split("\0")[0]}\\u0000\\u001b[2J\\u009b\\u202e\\ud800\\uffff`,
  );
  expect(await page.title()).toMatch(/^<\/title>.* · tbdc$/);
  expect(incidents).toEqual([]);
});

test("the policy would stop markup that did get in", async () => {
  const file = join(scratchFolder(), "page.html");
  const intruder = "<script>document.title = 'ran'</script><style>h1 { display: none }</style>";
  writeFileSync(file, renderHtml([rejected()], sampleModel()).replace("<main>", `${intruder}<main>`));
  const { page } = await open(file);
  expect(await page.title()).toBe("store: rejected · tbdc");
  await seen(page, "h1");
});

test.each([
  ["light", 255],
  ["dark", 25],
])("in a %s theme every colour of text has a contrast of 4.5", async (colorScheme, red) => {
  const { page } = await open(save([rejected()]), { colorScheme });
  const channels = (color) => color.match(/\d+/g).slice(0, 3).map(Number);
  const luminance = (color) =>
    channels(color)
      .map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4)
      .reduce((sum, channel, index) => sum + channel * [0.2126, 0.7152, 0.0722][index], 0.05);
  const card = await page
    .locator(".card")
    .first()
    .evaluate((each) => getComputedStyle(each).backgroundColor);
  expect(channels(card)[0]).toBe(red);
  const colors = await page.$$eval("h1, p, a, dt, code, code *, small", (all) =>
    all.filter((each) => each.checkVisibility()).map((each) => getComputedStyle(each).color),
  );
  for (const color of new Set(colors)) {
    const ratio = luminance(color) / luminance(card);
    expect(Math.max(ratio, 1 / ratio), color).toBeGreaterThan(4.5);
  }
});

test("on a phone, long words wrap and nothing scrolls sideways", async () => {
  const say = () => "W".repeat(400);
  const file = save([rejected(say), crashed(say), badFile(say)], sampleModel(say));
  const { page } = await open(file, { viewport: { width: 375, height: 700 } });
  const overflowing = await page.$$eval("html, .pane, .entries, summary", (all) =>
    all.filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.className || each.tagName),
  );
  expect(overflowing).toEqual([]);
});

test("of several files the rejected one is open, and a click opens another", async () => {
  const { page } = await open(save([accepted(), rejected()]));
  await seen(page, ".blamed code");
  expect(await page.isVisible(".file.accepted .diagram")).toBe(false);
  await page.click(".file.accepted > summary");
  expect(await page.isVisible(".file.accepted .diagram")).toBe(true);
});

test("a switch hides the events of other keys", async () => {
  const report = rejected();
  const story = report.story.map((event) => ({ ...event, unrelated: event.conn === 2 }));
  const { page } = await open(save([{ ...report, story }]));
  const shown = () => page.locator(".diagram li:visible > small").allTextContents();
  expect(await shown()).toHaveLength(7);
  await page.getByLabel("Only the failing key").check();
  expect(await shown()).toEqual(["1", "4", "5", "7"]);
});
