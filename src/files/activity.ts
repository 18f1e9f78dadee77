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
