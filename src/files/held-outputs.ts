/** Outputs that belong together take their names together, so that a late failure costs no old file. */
import { AsyncLocalStorage } from "node:async_hooks";
import { SaltError } from "../errors.ts";

/** An output that is complete, and not yet in its place. */
export interface FinishedOutput {
  readonly path: string;
  publish(): void;
  /** Remove what is left of it, whether it was published or not. */
  release(): void;
}

const holds = new AsyncLocalStorage<FinishedOutput[]>();

/** Publish the output now or, within `holdOutputs`, when that work has succeeded. */
export function deliver(output: FinishedOutput): void {
  writeTogether(() => holds.getStore()?.push(output));
}

/** Publish the outputs of `work` if it succeeds, and none of them if it fails. */
export function holdOutputs<T>(work: () => T): T {
  const held: FinishedOutput[] = [];
  try {
    const result = holds.run(held, work);
    publishAll(held);
    return result;
  } catch (error) {
    throw abandon(held, error);
  }
}

export async function holdOutputsAsync<T>(work: () => T | Promise<T>): Promise<T> {
  const held: FinishedOutput[] = [];
  try {
    const result = await holds.run(held, work);
    publishAll(held);
    return result;
  } catch (error) {
    throw abandon(held, error);
  }
}

/** Like `holdOutputs`, but within other held work the outputs wait for that. */
export function writeTogether<T>(work: () => T): T {
  return holds.getStore() ? work() : holdOutputs(work);
}

/** Publish early, once no further output can fail. */
export function publishHeld(): void {
  publishAll(holds.getStore() ?? []);
}

/** After a failure, `held` has the outputs that were not tried. */
function publishAll(held: FinishedOutput[]): void {
  held.reverse();
  for (let output = held.pop(); output; output = held.pop()) {
    try {
      output.publish();
    } finally {
      output.release();
    }
  }
}

function abandon(held: FinishedOutput[], error: unknown): unknown {
  for (const output of held) output.release();
  if (held.length > 0 && error instanceof SaltError) {
    const others = held.length > 1 ? ` and ${held.length - 1} more were` : " was";
    error.message += `\nSo ${held[0].path}${others} not written either.`;
  }
  return error;
}
