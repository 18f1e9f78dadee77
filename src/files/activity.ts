/** Reports the files that a run touches, so that no task has to list them for the log or for clean-up. */
import { AsyncLocalStorage } from "node:async_hooks";

/** A `temporary` file must be removed if the run is stopped before it is `released`. */
export type FileAction = "read" | "written" | "temporary" | "released";
export type FileObserver = (action: FileAction, path: string) => void;

const observers = new AsyncLocalStorage<FileObserver>();

/** In a run within a run, the outer one hears of temporary files too, since it may be the one that is stopped. */
export function observeFiles<T>(observer: FileObserver, work: () => T): T {
  const outer = observers.getStore();
  return observers.run((action, path) => {
    observer(action, path);
    if (action === "temporary" || action === "released") outer?.(action, path);
  }, work);
}

export function noteFile(action: FileAction, path: string): void {
  observers.getStore()?.(action, path);
}

const doubters = new AsyncLocalStorage<(text: string) => void>();

/** Hear of doubts about a file from readers that lie too deep to be handed the log. */
export function observeDoubts<T>(warn: (text: string) => void, work: () => T): T {
  return doubters.run(warn, work);
}

export function noteDoubt(text: string): void {
  doubters.getStore()?.(text);
}

/** A result, and what was noted while it was made. */
export interface Recorded<T> {
  readonly result: T;
  readonly reads: readonly string[];
  readonly doubts: readonly string[];
}

/** For work that only reads, and is done out of its turn or in another thread. */
export function recordActivity<T>(work: () => T): Recorded<T> {
  const reads: string[] = [];
  const doubts: string[] = [];
  const result = observeFiles(
    (_, path) => reads.push(path),
    () => observeDoubts((text) => doubts.push(text), work),
  );
  return { result, reads, doubts };
}

export function replayActivity<T>({ result, reads, doubts }: Recorded<T>): T {
  for (const path of reads) noteFile("read", path);
  doubts.forEach(noteDoubt);
  return result;
}
