/**
 * In a run of a second or less, V8's optimiser takes as much processor time as the task. With less inlining and no loop
 * peeling it is done sooner, and its code is about as fast.
 */
import { setFlagsFromString } from "node:v8";
import type { MessagePort } from "node:worker_threads";

const FLAGS = "--no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=200";
/** A later V8 might have dropped a flag, and would then print a complaint. */
const LAST_KNOWN_V8 = 13;
/** Only Node 20 has this flag, and waits thousands of rows to optimise without it. A lower budget slows the ring tasks. */
const EAGER_FLAG = process.versions.v8.startsWith("11.3.") ? " --interrupt-budget=40000" : "";

/** Precompiled bytecode is refused once a flag has changed, so this waits for the task's first message. */
export function tuneCompilerOnceLoaded(port: MessagePort): void {
  if (Number.parseInt(process.versions.v8, 10) > LAST_KNOWN_V8) return;
  port.once("message", () => setFlagsFromString(FLAGS + EAGER_FLAG));
}
