/**
 * When one long file replaces another, the system must find memory for both, and at the rename it drops the old one's
 * cache and starts to store the new one. Advice given along the way spreads that work over the run. It changes neither
 * file. Node offers `posix_fadvise` only through WASI.
 */
import type * as Fs from "node:fs";
import type * as Wasi from "node:wasi";

declare const WebAssembly: { Memory: new (pages: { initial: number; maximum: number }) => object };

export interface Handover {
  /** The new file has been written up to `end`. */
  advance(end: number): void;
  close(): void;
}

/**
 * Undefined if there is no old file, or no way to give the advice. This is sent to a thread as text, so it can use
 * nothing but its arguments.
 */
export function startHandover(oldPath: string, newDescriptor: number, load: NodeJS.Require): Handover | undefined {
  /** Starts to read the pages that are not in the cache. */
  const WILL_NEED = 3;
  /** Drops the pages that are on the disk already, and starts to store the others. */
  const DONT_NEED = 4;
  /** The system keeps any of its large pages that a range covers only in part. */
  const STEP_BYTES = 2 ** 23;
  const [OLD, NEW] = [0, 1];
  const { closeSync, openSync }: typeof Fs = load("node:fs");
  let oldDescriptor: number | undefined;
  const close = (): void => {
    if (oldDescriptor !== undefined) closeSync(oldDescriptor);
  };
  const { emitWarning } = process;
  try {
    // Node would warn that WASI is experimental.
    process.emitWarning = (): void => undefined;
    oldDescriptor = openSync(oldPath, "r");
    const { WASI }: typeof Wasi = load("node:wasi");
    const wasi = new WASI({ version: "preview1", stdin: oldDescriptor, stdout: newDescriptor });
    wasi.initialize({ exports: { memory: new WebAssembly.Memory({ initial: 0, maximum: 0 }) } });
    const advise = (stream: number, advice: number, position: number, length = STEP_BYTES): void =>
      wasi.wasiImport.fd_advise(stream, BigInt(position), BigInt(length), advice);
    // A file that was made seconds ago is not on the disk yet, and storing it only to delete it would be a waste. Its
    // pages outlast the advice, so asking for one of them again causes no read.
    const isOldOnDisk = (): boolean => {
      advise(OLD, DONT_NEED, 0);
      const reads = process.resourceUsage().fsRead;
      advise(OLD, WILL_NEED, STEP_BYTES - 1, 1);
      return process.resourceUsage().fsRead > reads;
    };
    let dropsOld: boolean | undefined;
    let done = 0;
    const advance = (end: number): void => {
      for (; done + STEP_BYTES <= end; done += STEP_BYTES) {
        dropsOld ??= isOldOnDisk();
        if (dropsOld) advise(OLD, DONT_NEED, done);
        advise(NEW, DONT_NEED, done);
      }
    };
    return { advance, close };
  } catch {
    close();
    return undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}
