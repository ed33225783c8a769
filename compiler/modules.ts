import { dirname, isAbsolute, join, resolve } from "node:path";
import { parse } from "../grammar/parse.js";
import type { StringLiteral, SyntaxTree } from "../grammar/tree.js";
import type { Diagnostic } from "./diagnostic.js";
import type { SourceFile } from "./source-file.js";

const MAX_FILES = 200;

/** The compiler's only way to the outside. */
export interface Host {
  /** Throws an error that says why, if it cannot. */
  read(path: string): string;
  /** The folder of the standard library. */
  readonly stdlib: string;
  /** One name for all the paths that lead to a file. By default, the absolute path. */
  identify?(path: string): string;
}

export interface Module {
  readonly file: SourceFile;
  readonly tree: SyntaxTree;
  readonly imports: Module[];
}

/** The file that `std/NAME` or `std/NAME/PART` stands for, if `name` has that form. */
export function standardPath(name: string, stdlib: string): string | undefined {
  const [, folder, part] = /^std\/([\w-]+)(?:\/([\w-]+))?$/.exec(name) ?? [];
  return folder === undefined ? undefined : join(stdlib, folder, `${part ?? folder}.tbd`);
}

/** Parses `root` and all that it imports, each file once. The root comes first. */
export function loadModules(root: SourceFile, host: Host, diagnostics: Diagnostic[]): Module[] {
  const identify = host.identify ?? resolve;
  const modules = new Map<string, Module>();

  const add = (file: SourceFile): Module => {
    const module: Module = { file, tree: parse(file.text), imports: [] };
    modules.set(identify(file.path), module);
    for (const problem of module.tree.problems) diagnostics.push({ ...problem, file });
    return module;
  };

  const follow = (file: SourceFile, { value, span }: StringLiteral): Module | undefined => {
    const path =
      standardPath(value, host.stdlib) ?? (isAbsolute(value) ? value : join(dirname(file.path), value));
    const known = modules.get(identify(path));
    if (known !== undefined) return known;
    if (modules.size >= MAX_FILES) {
      diagnostics.push({ code: "M002", message: `a spec may have at most ${MAX_FILES} files`, file, span });
      return undefined;
    }
    let text: string;
    try {
      text = host.read(path);
    } catch (error) {
      const help = 'name a file relative to this one, as in "messages.tbd", or write "std/NAME"';
      diagnostics.push({ code: "M001", message: (error as Error).message, file, span, help });
      return undefined;
    }
    return add({ path, text });
  };

  add(root);
  for (const { file, tree, imports } of modules.values()) {
    for (const declaration of tree.declarations) {
      const imported = declaration.kind === "import" ? follow(file, declaration.path) : undefined;
      if (imported !== undefined) imports.push(imported);
    }
  }
  return [...modules.values()];
}
