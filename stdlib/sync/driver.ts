import type { Driver, Observer, RunContext, Session } from "../../runtime/drivers/driver.js";
import { couldNotRun, type Shell, startShell } from "../../runtime/drivers/process.js";
import { UsageError } from "../../runtime/usage-error.js";
import { commandFrom } from "./command.js";
import { effects } from "./effects.js";
import type { Request, Response } from "./messages.js";
import { showRequest, showResponse } from "./show.js";
import { TreeTooLarge } from "./snapshot.js";
import { Workspace } from "./workspace.js";

function open(context: RunContext<Request, Response>): Session<Request, Response> {
  const command = commandFrom(context.exec);
  const workspace = makeWorkspace(context);
  const { a, b, state } = workspace.folders;
  // What a sync leaves in the background may serve the next one, so it is stopped only with the run.
  const shells: Shell[] = [];
  let over = false;

  async function stopShells(): Promise<void> {
    over = true;
    await Promise.all(shells.map((shell) => shell.stop()));
  }
  context.signal.addEventListener("abort", stopShells, { once: true });

  async function synchronize(observer: Observer<Response>): Promise<void> {
    const before = workspace.replicas();
    const shell = startShell(command, {
      env: { TBDC_A: a, TBDC_B: b, TBDC_STATE: state },
      withoutInput: true,
    });
    shells.push(shell);
    let lastOutput = "\n";
    for (const output of [shell.child.stdout, shell.child.stderr]) {
      output.setEncoding("utf8").on("data", (text: string) => {
        lastOutput = text;
        context.log(text);
      });
    }
    const ending = await shell.ended;
    const { code, description } = ending;
    if (over) return;
    if (code === null) return observer.lost(`the synchronizer ${description}`);
    if (context.first && couldNotRun(ending))
      throw new UsageError(`--exec cannot be run: ${lastOutput.trim() || `the shell ${description}`}`);
    // A story ends at its first wrong response, which may come before `Exited`.
    if (code !== 0)
      context.log(`${lastOutput.endsWith("\n") ? "" : "\n"}(the synchronizer ${description})\n`);
    for (const response of effects(before, workspace.replicas())) observer.receive(response);
    observer.receive({ type: "Exited", code });
  }

  async function handle(request: Request, observer: Observer<Response>): Promise<void> {
    if (over) return;
    try {
      if (request.type === "Sync") await synchronize(observer);
      else observer.receive(workspace.perform(request));
    } catch (error) {
      over = true;
      if (error instanceof UsageError) observer.unusable(error.message);
      else if (error instanceof TreeTooLarge) observer.lost("a replica has grown too large to compare");
      else observer.lost(`the replicas cannot be reached: ${(error as Error).message}`);
    }
  }

  // One queue for the whole run, so that no edit ever overlaps a sync.
  let queue = Promise.resolve();
  return {
    connect: (_client, observer) => ({
      send(request: Request): void {
        queue = queue.then(() => handle(request, observer));
      },
    }),
    async close(): Promise<void> {
      context.signal.removeEventListener("abort", stopShells);
      await stopShells();
      workspace.remove();
    },
  };
}

function makeWorkspace({ settings, options }: RunContext<Request, Response>): Workspace {
  for (const name of options.keys())
    if (name !== "ignore")
      throw new UsageError(`std/sync has no option ${JSON.stringify(name)}, only ignore=PREFIX`);
  try {
    return new Workspace(settings.get("read_only") === true, options.get("ignore"));
  } catch (error) {
    throw new UsageError(`cannot make the replicas in the temporary folder: ${(error as Error).message}`);
  }
}

const driver: Driver<Request, Response> = {
  isolated: true,
  parallel: true,
  maxClients: 1,
  maxPipeline: 1,
  open,
  showRequest,
  showResponse,
};

export default driver;
