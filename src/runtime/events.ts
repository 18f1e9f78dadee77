/** What a running task tells whoever shows and logs it. Events are plain data, so that they can cross threads. */
import type { FileRecord, Level } from "./log/layout.ts";

export type RunEvent =
  | { readonly type: Level | "result" | "summary" | "notice"; readonly text: string }
  | { readonly type: "progress"; readonly fraction: number }
  | { readonly type: "file"; readonly record: FileRecord }
  | { readonly type: "temporary" | "released"; readonly path: string };

export type Emit = (event: RunEvent) => void;

/** How a task ended, if it did not throw. */
export interface Outcome<Result> {
  readonly result: Result;
  /** Set if items of a batch were skipped. */
  readonly failure: string | undefined;
}
