/** Reports the files that a run touches, so that no task has to list them for the log or for clean-up. */
import { AsyncLocalStorage } from "node:async_hooks";

/** A `temporary` file must be removed if the run is stopped before it is `released`. */
export type FileAction = "read" | "written" | "temporary" | "released";
export type FileObserver = (action: FileAction, path: string) => void;

const observers = new AsyncLocalStorage<FileObserver>();

export function observeFiles<T>(observer: FileObserver, work: () => T): T {
  return observers.run(observer, work);
}

export function noteFile(action: FileAction, path: string): void {
  observers.getStore()?.(action, path);
}
