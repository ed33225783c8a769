import { isAbsolute, relative } from "node:path";
import { printable } from "../reports/printable.js";
import { shellQuote } from "../shell-quote.js";

/** A command as one line that can be pasted into a shell. */
export function commandText(words: readonly string[]): string {
  return words.map(quoteOnOneLine).join(" ");
}

function quoteOnOneLine(word: string): string {
  if (printable(word) === word) return shellQuote(word);
  const inOctal = (text: string): string =>
    [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const characters = [...word].map((it) => (printable(it) === it && !"'\\".includes(it) ? it : inOctal(it)));
  return `$'${characters.join("")}'`;
}

/** A path as a word of a command: relative if it lies below this folder, and never taken for a flag. */
export function nearby(path: string): string {
  const fromHere = relative(".", path);
  const shown = fromHere.startsWith("..") && isAbsolute(path) ? path : fromHere;
  return shown.startsWith("-") ? `./${shown}` : shown;
}
