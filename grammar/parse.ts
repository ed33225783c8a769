import { EOF, type IRecognitionException, type IToken } from "chevrotain";
import { type Code, childrenOf } from "./children.js";
import { spanOf, tokenize } from "./lexer.js";
import { MAX_DEPTH, TooDeep } from "./recovering-parser.js";
import { SpecParser } from "./spec-parser.js";
import { helpFor } from "./syntax-help.js";
import type { Comment, Declaration, SyntaxProblem, SyntaxTree } from "./tree.js";

/** The most characters that one file may hold. */
export const MAX_FILE_LENGTH = 1_000_000;

let shared: SpecParser | undefined;

/** Parses one file. It never throws: what is wrong is in `problems`, in order. */
export function parse(text: string): SyntaxTree {
  if (text.length > MAX_FILE_LENGTH) {
    const message = `this file has more than ${MAX_FILE_LENGTH} characters`;
    return {
      declarations: [],
      comments: [],
      problems: [{ code: "S006", span: { start: 0, end: 0 }, message }],
    };
  }
  const { tokens, comments, problems } = tokenize(text);
  shared ??= new SpecParser();
  shared.load(text, tokens);
  let declarations: Declaration[] = [];
  try {
    const parsed = shared.file();
    for (const declaration of parsed) limitDepth(declaration);
    declarations = parsed;
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    const help = "name some of its parts with `let`, `fn` or `proc`";
    problems.push({ code: "S007", span: error.span, message: error.message, help });
  }
  // What the parser finds after a broken token is seldom the user's mistake.
  if (problems.length === 0) {
    for (const error of shared.errors) {
      const problem = explain(error, tokens.at(-1));
      if (problem.span.start !== problems.at(-1)?.span.start) problems.push(problem);
    }
  }
  return { declarations, comments, problems };
}

/** The text of the `///` comments directly above `offset`, one line for each. */
export function documentationAt(text: string, comments: readonly Comment[], offset: number): string {
  const lines: string[] = [];
  let next = offset;
  for (let i = comments.findLastIndex(({ span }) => span.end <= offset); i >= 0; i--) {
    const { kind, span, text: comment } = comments[i] as Comment;
    if (kind !== "doc" || !/^(?:\r\n?|\n)[ \t]*$/.test(text.slice(span.end, next))) break;
    lines.unshift(comment.slice(3).trim());
    next = span.start;
  }
  return lines.join("\n");
}

/** The parser cannot tell how deep an operand will lie until the operators after it have been read. */
function limitDepth(declaration: Declaration): void {
  let level: readonly Code[] = "body" in declaration ? [declaration.body] : [];
  if ("value" in declaration) level = [declaration.value];
  for (let depth = 0; level[0] !== undefined; depth++) {
    if (depth > MAX_DEPTH) throw new TooDeep(`this lies more than ${MAX_DEPTH} levels deep`, level[0].span);
    level = level.flatMap(childrenOf);
  }
}

function explain(error: IRecognitionException, last: IToken | undefined): SyntaxProblem {
  const { token, message, previousToken } = error as IRecognitionException & { previousToken?: IToken };
  const end = last === undefined ? 0 : spanOf(last).end;
  const span = token.tokenType === EOF ? { start: end, end } : spanOf(token);
  return { code: "S005", span, message, help: helpFor(previousToken?.image ?? "", message) };
}
