/**
 * Work on all cores. A job is the default export of a file `NAME.worker.ts`, which the build turns into a thread's
 * script. Its input is copied to each thread, so what is large, and all that is written, must be in shared memory.
 */
import { availableParallelism } from "node:os";
import { Worker, workerData } from "node:worker_threads";

export interface Job<Input> {
  /** The NAME of its file. */
  readonly name: string;
  /** Called once in each thread. What it returns does one item, and must not depend on the items done before. */
  prepare(input: Input): (item: number) => void;
}

export interface JobOptions {
  readonly items: number;
  /** Threads, counting the caller's. One for each core by default. */
  readonly workers?: number;
  readonly progress?: (done: number, total: number) => void;
}

interface Assignment<Input> {
  readonly input: Input;
  readonly items: number;
  /** The first item that no thread has taken. */
  readonly next: Int32Array;
}

/** Do each item once, in no fixed order. The caller's thread takes its share. */
export async function runJob<Input>(job: Job<Input>, input: Input, options: JobOptions): Promise<void> {
  const { items, workers = availableParallelism(), progress } = options;
  const assignment = { input, items, next: new Int32Array(new SharedArrayBuffer(4)) };
  const script = new URL(`./worker-${job.name}.cjs`, import.meta.url);
  // The caller's own options, such as --input-type, would not suit the script.
  const settings = { workerData: assignment, execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: 16 } };
  const threads = Array.from({ length: Math.min(workers, items) - 1 }, () => new Worker(script, settings));
  const finished = Promise.all(threads.map(completion));
  try {
    takeItems(job, assignment, progress);
    await finished;
  } finally {
    await Promise.allSettled([finished, ...threads.map((thread) => thread.terminate())]);
  }
}

/** The whole life of a thread. */
export function serveJob<Input>(job: Job<Input>): void {
  takeItems(job, workerData);
}

function takeItems<Input>(
  job: Job<Input>,
  { input, items, next }: Assignment<Input>,
  progress?: JobOptions["progress"],
): void {
  const work = job.prepare(input);
  for (let item = Atomics.add(next, 0, 1); item < items; item = Atomics.add(next, 0, 1)) {
    work(item);
    progress?.(item + 1, items);
  }
}

function completion(thread: Worker): Promise<void> {
  return new Promise((resolve, reject) => {
    thread.once("error", reject);
    thread.once("exit", (status) => (status === 0 ? resolve() : reject(new Error(`A thread ended with ${status}.`))));
  });
}
