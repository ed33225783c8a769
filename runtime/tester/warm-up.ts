import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";

const COMPILER_THREADS = 4;

/**
 * V8 optimizes on threads of its own, which starve a short search where cores are few. With less inlining they are
 * done sooner, at little cost to a long search. This changes the whole process, so only a command may call it.
 */
export function shortenWarmUp(): void {
  if (availableParallelism() <= COMPILER_THREADS)
    setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");
}
