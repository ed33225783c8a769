import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

export interface ShellOptions {
  readonly cwd?: string;
  /** Its standard input is empty. Otherwise that is a socket, which makes `bash -c` read `~/.bashrc`. */
  readonly withoutInput?: boolean;
  /** Ends the command even if the tester is killed outright, at the cost of one more process. */
  readonly guarded?: boolean;
  /** Added to the tester's own environment. */
  readonly env?: Readonly<Record<string, string>>;
}

export interface Ending {
  /** `null` if a signal ended it. */
  readonly code: number | null;
  /** For people: "exited with code 1". */
  readonly description: string;
}

export interface Shell {
  /** The caller must read its output, or it may block. */
  readonly child: ChildProcessWithoutNullStreams;
  /** Settles once the command has ended and its output has been read. */
  readonly ended: Promise<Ending>;
  /** Ends the command and all that it started. */
  stop(): Promise<void>;
}

const GRACE_MILLISECONDS = 1000;
/** A process left in the background may hold the pipes open after the command itself has ended. */
const DRAIN_MILLISECONDS = 100;

/** Kills its group when the tester's end of a pipe closes. */
const WATCHDOG = "( (read _ <&3; kill -KILL 0) >/dev/null 2>&1 </dev/null & ); exec 3<&-";

const liveGroups = new Set<number>();

/** Runs `command` in a process group of its own, which does not outlive the tester. */
export function startShell(command: string, options: ShellOptions = {}): Shell {
  const posix = process.platform !== "win32";
  const guarded = posix && options.guarded;
  const prelude =
    (guarded ? `${WATCHDOG}; ` : "") + (posix && options.withoutInput ? "exec </dev/null; " : "");
  const child = spawn(prelude + command, {
    shell: true,
    detached: posix,
    stdio: guarded ? ["pipe", "pipe", "pipe", "pipe"] : "pipe",
    cwd: options.cwd,
    env: { ...process.env, ...options.env },
  }) as ChildProcessWithoutNullStreams;
  // A command that ends without reading its input is reported through `ended`.
  child.stdin.on("error", () => {});
  if (options.withoutInput) child.stdin.end();
  const { pid } = child;
  if (pid !== undefined) track(pid);
  const ended = new Promise<Ending>((resolve) => {
    child.on("error", (error) => resolve({ code: null, description: `could not start: ${error.message}` }));
    child.on("exit", (code, signal) => {
      if (pid !== undefined && !signalGroup(pid, 0)) untrack(pid);
      const ending = { code, description: signal ? `was killed by ${signal}` : `exited with code ${code}` };
      const timer = setTimeout(resolve, DRAIN_MILLISECONDS, ending);
      child.on("close", () => {
        clearTimeout(timer);
        resolve(ending);
      });
    });
  });
  const stop = async (): Promise<void> => {
    if (pid === undefined || !liveGroups.has(pid)) return;
    signalGroup(pid, "SIGTERM");
    const impatience = setTimeout(signalGroup, GRACE_MILLISECONDS, pid, "SIGKILL");
    await ended;
    clearTimeout(impatience);
    if (liveGroups.has(pid)) signalGroup(pid, "SIGKILL");
    untrack(pid);
    for (const stream of child.stdio) stream?.destroy();
  };
  return { child, ended, stop };
}

/** Whether the shell could not find the command, or could not execute it. */
export function couldNotRun({ code }: Ending): boolean {
  return code === 126 || code === 127;
}

function track(pid: number): void {
  if (liveGroups.size === 0) process.on("exit", killAll);
  liveGroups.add(pid);
}

function untrack(pid: number): void {
  liveGroups.delete(pid);
  if (liveGroups.size === 0) process.off("exit", killAll);
}

function killAll(): void {
  for (const pid of liveGroups) signalGroup(pid, "SIGKILL");
}

/** Whether the group still had a member. */
function signalGroup(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(process.platform === "win32" ? pid : -pid, signal);
  } catch {
    return false;
  }
}
