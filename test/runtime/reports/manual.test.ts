import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { codeBlocks } from "../../docs/code-blocks.js";
import { runTester, scratchFolder, tbdc } from "../../support/tester.js";

const blocks = codeBlocks("docs/reports.md");
const cwd = scratchFolder();
for (const { title, text } of blocks) if (title) writeFileSync(join(cwd, title), text);

const untimed = (text) => text.replace(/"ms":[\d.]+/g, '"ms":…');

test("each sample in docs/reports.md is what its command prints", async () => {
  const samples = blocks.filter(({ title }) => !title);
  expect(samples.length).toBeGreaterThan(1);
  for (const { text } of samples) {
    const [, command, shown] = /^\$ tbdc (.*)\n([\s\S]*)/.exec(text);
    const { stdout, stderr } = await runTester(tbdc, command.split(" "), { cwd });
    expect(untimed(stdout), stderr).toBe(untimed(shown));
  }
});
