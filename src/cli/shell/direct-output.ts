/** The shell's output bypasses Node's streams. One that Ctrl-C stops within a write holds back all later text for good. */
import { writeSync } from "node:fs";
import { errorCode } from "../../files/system-error.ts";

type Done = (error?: Error | null) => void;

const FULL_PIPE_WAIT_MS = 1;
const nothing = new Int32Array(new SharedArrayBuffer(4));

/** From now on, a write is complete when it returns. A failure is still the stream's `error` event. */
export function writeDirectly(stream: NodeJS.WriteStream & { readonly fd: number }): void {
  // `console` adds a listener for the time of each write, so a stop may leave one.
  stream.setMaxListeners(0);
  stream.write = (chunk: string | Uint8Array, second?: BufferEncoding | Done, third?: Done): boolean => {
    const [encoding, done] = typeof second === "function" ? [undefined, second] : [second, third];
    const failure = send(stream.fd, typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
    done?.(failure);
    if (failure) stream.emit("error", failure);
    return true;
  };
}

/** Returns the error, if any. Node opens a pipe so that a full one refuses a write rather than waits. */
function send(descriptor: number, bytes: Uint8Array): Error | undefined {
  for (let sent = 0; sent < bytes.length; ) {
    try {
      sent += writeSync(descriptor, bytes, sent);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") return error as Error;
      Atomics.wait(nothing, 0, 0, FULL_PIPE_WAIT_MS);
    }
  }
  return undefined;
}
