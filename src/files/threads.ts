import { availableParallelism } from "node:os";
import { parentPort } from "node:worker_threads";
import { machine } from "../numeric/simd/machine.ts";

/**
 * How many threads may work at once. Under a limit on address space a new one can end the process. Where WebAssembly has
 * fitted, there is room.
 */
export function threadsThatFit(): number {
  return machine() ? availableParallelism() : 1;
}

/**
 * Keep a worker's thread idle once its work is done. V8's optimiser may still need it to collect garbage, and in Node 20
 * the process then hangs if the thread runs out of work, or aborts if it is terminated. A main thread that runs out of
 * work waits for the optimiser first.
 */
export function stayIdle(): void {
  parentPort?.ref();
}
