import { existsSync } from "node:fs";
import { delimiter, join, resolve, sep } from "node:path";

/** The words that start tbdc in the user's shell, for the commands that it prints. */
export function ownCommand(): string[] {
  // npm puts these on PATH only while it runs something.
  const isOfProject = (path: string): boolean => path.includes(`node_modules${sep}.bin`);
  const script = resolve(process.argv[1] ?? "");
  if (isOfProject(script)) return ["npx", "tbdc"];
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => !isOfProject(folder));
  return folders.some((folder) => folder && existsSync(join(folder, "tbdc"))) ? ["tbdc"] : ["node", script];
}
