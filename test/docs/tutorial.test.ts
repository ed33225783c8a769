import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { shellQuote } from "../../runtime/shell-quote.js";
import { scratchFolder, tbdc } from "../support/tester.js";
import { codeBlocks } from "./code-blocks.js";

const bin = scratchFolder();
writeFileSync(join(bin, "tbdc"), `#!/bin/sh\nexec node ${shellQuote(tbdc)} "$@"\n`, { mode: 0o755 });
const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };

/** A shown line as a pattern: `…` is any text, and spacing may differ. */
function pattern(line) {
  const literal = line.trim().replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  return new RegExp(literal.replace(/ +/g, " +").replaceAll("…", ".*"));
}

function expectedCode(shown) {
  if (/error\[/.test(shown)) return 2;
  return /\brejected\b/.test(shown) ? 1 : 0;
}

function applyDiff(path, diff) {
  const side = (other) => diff.replace(new RegExp(`^[${other}].*\n`, "gm"), "").replace(/^[-+ ]/gm, "");
  const text = readFileSync(path, "utf8");
  expect(text).toContain(side("+"));
  writeFileSync(
    path,
    text.replace(side("+"), () => side("-")),
  );
}

/** Writes the page's files and runs its commands. Gives how many there were, and the folder that they end in. */
function follow(page) {
  let cwd = scratchFolder();
  let commands = 0;
  for (const { language, title, text } of codeBlocks(page)) {
    if (language === "diff") applyDiff(join(cwd, title), text);
    else if (title) writeFileSync(join(cwd, title), text);
    if (language !== "console") continue;
    for (const [, command, shown] of text.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)) {
      commands++;
      if (command.startsWith("cd ")) {
        cwd = resolve(cwd, command.slice(3));
        continue;
      }
      const { status, stdout, stderr } = spawnSync(command, {
        shell: true,
        cwd,
        env,
        encoding: "utf8",
        timeout: 100_000,
      });
      const output = `$ ${command}\n${stdout}${stderr}`;
      for (const line of shown.split("\n")) expect(stdout + stderr, output).toMatch(pattern(line));
      expect(status, output).toBe(expectedCode(shown));
    }
  }
  return { commands, cwd };
}

test("the README's first bug is found as it says", () => expect(follow("README.md").commands).toBe(3));

test("the tutorial's files and commands do what it says", { timeout: 400_000 }, () => {
  const { commands, cwd } = follow("docs/tutorial.md");
  expect(commands).toBeGreaterThan(10);
  expect(readdirSync(cwd)).toContain("report.html");
  expect(statSync(join(cwd, "report.html")).size).toBeGreaterThan(1000);
});
