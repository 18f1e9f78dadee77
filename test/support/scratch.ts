import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** An empty folder that is removed when the calling test ends. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "ringline-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
