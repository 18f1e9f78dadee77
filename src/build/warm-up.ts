/** V8 compiles a function when it is first called. So the busiest tasks run once, before their bytecode is taken. */
import { on } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { Script } from "node:vm";
import threads from "node:worker_threads";
import { compile } from "../cli/compiled-script.ts";
import type { ThreadData } from "../cli/launch.ts";
import { parFileOf } from "../runtime/installation.ts";
import { parseArguments } from "../runtime/parameters/arguments.ts";
import { resolveCall } from "../runtime/parameters/resolve.ts";

/** In order, since the first makes the input of the others. A task that is not here starts about 20 ms later. */
const RUNS = [
  "sdsim outfile=@in.fits nchan=4096 nint=2",
  "sdlist infile=@in.fits",
  "sdstat infile=@in.fits",
  "sdaverage infile=@in.fits outfile=@mean.fits",
  "sdcal infile=@in.fits outfile=@cal.fits",
  "sdbaseline infile=@in.fits outfile=@flat.fits masklist=[[0,999],[3000,4095]]",
  "sdreduce infile=@in.fits outfile=@done.fits",
  "sdfit infile=@mean.fits fitmode=list nfit=1",
  "saltfpsim outimages=@ring.fits binning=4",
  "saltfpcalring images=@ring.fits outfile=@ring.out waves=6598.953",
];

/** `onWarm` gets the path of a bundle's loader, and the bundle just after its run. */
export async function warmUp(onWarm: (path: string, script: Script) => void): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "ringline-"));
  try {
    for (const [task, ...words] of RUNS.map((run) => run.split(" "))) {
      const path = `dist/task-${task}.cjs`;
      const script = compile(path);
      const inFolder = words.map((word) => word.replace("@", () => `${folder}/`));
      await runOnce(script, resolve(path), task, inFolder);
      onWarm(path, script);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The bundle runs in this thread, and takes it for its own. How the task ends does not matter. */
async function runOnce(script: Script, path: string, task: string, words: string[]): Promise<void> {
  const parFile = parFileOf(task);
  const call = await resolveCall(parFile, { given: parseArguments(parFile, words) });
  const { port1, port2 } = new threads.MessageChannel();
  const workerData: ThreadData = { port: port2, unread: new Int32Array(new SharedArrayBuffer(4)) };
  const load = createRequire(path);
  const require = (name: string): unknown => (name === "node:worker_threads" ? { ...threads, workerData } : load(name));
  script.runInThisContext()(require, {}, {}, path, dirname(path));
  port1.postMessage(call);
  for await (const [{ type }] of on(port1, "message")) if (type === "done" || type === "failed") break;
  port1.close();
}
