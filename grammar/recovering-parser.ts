import {
  EmbeddedActionsParser,
  EOF,
  type IParserErrorMessageProvider,
  type IToken,
  isRecognitionException,
  type TokenType,
  tokenMatcher,
} from "chevrotain";
import { spanOf } from "./lexer.js";
import { FieldName, LowerName, type Spelling, token, UpperName, VOCABULARY } from "./tokens.js";
import type { Name, Span } from "./tree.js";

/** How deeply brackets, blocks and unary operators may nest. */
const MAX_NESTING = 100;
/** How deep the tree may be, counting also each link in a chain of operators or of `else if`. */
export const MAX_DEPTH = 500;

/** A node that does not have its span yet. */
export type Unplaced<Node> = Node extends unknown ? Omit<Node, "span"> : never;

export class TooDeep extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

function expected(wanted: string, found: IToken | undefined): string {
  if (found === undefined || found.tokenType === EOF) return `expected ${wanted}, but the file ends`;
  const reserved = wanted === LowerName.LABEL && tokenMatcher(found, FieldName);
  const shown = found.image.length > 40 ? `${found.image.slice(0, 40)}…` : found.image;
  return `expected ${wanted}, but found ${reserved ? "the reserved word " : ""}\`${shown}\``;
}

const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected: type, actual }) => expected(type.LABEL ?? type.name, actual),
  buildNotAllInputParsedMessage: ({ firstRedundant }) => expected("a declaration", firstRedundant),
  buildNoViableAltMessage: ({ customUserDescription, actual }) =>
    expected(customUserDescription ?? "", actual[0]),
  buildEarlyExitMessage: ({ customUserDescription, actual }) =>
    expected(customUserDescription ?? "", actual[0]),
};

const NAMED_DECLARATIONS = new Set(["type", "record", "state", "const", "param", "waiver", "fn", "proc"]);

/**
 * What the rules share: spans, limits on depth, and recovery. Chevrotain's own recovery guesses at single
 * tokens; skipping to the next line that is indented like the broken one gives fewer false errors.
 */
export abstract class RecoveringParser extends EmbeddedActionsParser {
  private source = "";
  private nesting = 0;
  protected depth = 0;

  constructor() {
    // Chevrotain's validation would call the alternatives that gates tell apart ambiguous.
    super(VOCABULARY, { maxLookahead: 1, skipValidations: true, errorMessageProvider: MESSAGES });
  }

  load(text: string, tokens: IToken[]): void {
    this.input = tokens;
    this.source = text;
    this.nesting = 0;
    this.depth = 0;
  }

  protected at(type: Spelling | TokenType, ahead = 1): boolean {
    return tokenMatcher(this.LA(ahead), typeof type === "string" ? token(type) : type);
  }

  /** Chevrotain wants a different `index` for each use of one token in a rule. */
  protected take(spelling: Spelling, index = 0): IToken {
    return this.consume(index, token(spelling));
  }

  protected name(type: TokenType, index = 0): Name {
    const found = this.consume(index, type);
    return { text: found.image, span: spanOf(found) };
  }

  /** Runs `parse`, and adds the span of what it consumed. */
  protected node<const Parts extends object>(parse: () => Parts): Parts & { readonly span: Span } {
    const start = this.LA(1).startOffset;
    return { ...parse(), span: this.spanFrom(start) };
  }

  protected spanFrom(start: number): Span {
    return { start, end: spanOf(this.LA(0)).end };
  }

  protected nested<T>(parse: () => T): T {
    const { nesting, depth } = this;
    if (++this.nesting > MAX_NESTING) {
      throw new TooDeep(`this is nested more than ${MAX_NESTING} levels deep`, spanOf(this.LA(0)));
    }
    try {
      this.deepen();
      return parse();
    } finally {
      this.nesting = nesting;
      this.depth = depth;
    }
  }

  protected deepen(): void {
    if (this.RECORDING_PHASE || ++this.depth <= MAX_DEPTH) return;
    throw new TooDeep(`this chain has more than ${MAX_DEPTH} links`, spanOf(this.LA(0)));
  }

  /** `[ item { "," item } [","] ]`. */
  protected commaSeparated<T>(closer: Spelling, item: () => T): T[] {
    if (this.RECORDING_PHASE) return [this.option(9, item) as T];
    const items: T[] = [];
    while (!this.at(closer)) {
      items.push(item());
      if (!this.at(",")) break;
      this.take(",", 9);
    }
    return items;
  }

  /** `"{" { item [";"] } "}"`. A missing `}` is reported without losing the items. */
  protected braced<T>(item: () => T): T[] {
    this.take("{", 9);
    const items = this.nested(() => this.sequence(item, () => this.at("}") || this.atDeclaration()));
    this.attempt(() => this.take("}", 9));
    return items;
  }

  /** `{ item [";"] }`, going on after an item that does not parse. */
  protected sequence<T>(item: () => T, ended: () => boolean): T[] {
    const items: T[] = [];
    if (this.RECORDING_PHASE) this.many(9, item);
    while (!this.RECORDING_PHASE && !this.at(EOF) && !ended()) {
      const first = this.position;
      if (!this.attempt(() => items.push(item()))) this.skipItem(first, ended);
      while (this.at(";")) this.SKIP_TOKEN();
    }
    return items;
  }

  private get position(): number {
    return (this as unknown as { currIdx: number }).currIdx + 1;
  }

  private attempt(parse: () => unknown): boolean {
    const { depth } = this;
    try {
      parse();
      return true;
    } catch (error) {
      if (!isRecognitionException(error as Error)) throw error;
      this.depth = depth;
      return false;
    }
  }

  private skipItem(first: number, ended: () => boolean): void {
    const column = this.indentation(this.input[first] as IToken) ?? Number.POSITIVE_INFINITY;
    let open = 0;
    for (let moved = this.position > first; !this.at(EOF); moved = true) {
      if (moved && this.atDeclaration()) return;
      if (moved && open === 0) {
        const aligned = (this.indentation(this.LA(1)) ?? Number.NaN) <= column;
        if (ended() || this.at(";") || (aligned && !/^(?:[)\]{}]|else|or)$/.test(this.LA(1).image))) return;
      }
      if (this.at("{")) open++;
      else if (this.at("}")) open = Math.max(0, open - 1);
      this.SKIP_TOKEN();
    }
  }

  /** The width of the white space before `found`, if it is the first thing on its line. */
  private indentation(found: IToken): number | undefined {
    let start = found.startOffset;
    while (this.source[start - 1] === " " || this.source[start - 1] === "\t") start--;
    return start === 0 || /[\r\n]/.test(this.source[start - 1] ?? "") ? found.startOffset - start : undefined;
  }

  /** Whether the next tokens can only begin a declaration. */
  private atDeclaration(): boolean {
    if (NAMED_DECLARATIONS.has(this.LA(1).image)) return this.at(LowerName, 2) || this.at(UpperName, 2);
    if (this.at("server") && this.at("(", 2)) return this.at(")", 4) && this.at("->", 5);
    return (this.at("generator") || this.at("network")) && this.at("{", 2);
  }
}
