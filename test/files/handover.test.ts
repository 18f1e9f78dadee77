import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { startHandover } from "../../src/files/handover.ts";
import { shell } from "../support/shell.ts";

const load = createRequire(import.meta.url);

test("the advice can be given here, and changes neither file", () => {
  const { path } = shell();
  const [old, fresh] = [Buffer.alloc(2 ** 24, "old"), Buffer.alloc(2 ** 25, "new")];
  writeFileSync(path("old"), old);
  const descriptor = openSync(path("new"), "w");
  const handover = startHandover(path("old"), descriptor, load);
  expect(handover).toBeDefined();
  handover.advance(writeSync(descriptor, fresh));
  handover.close();
  closeSync(descriptor);
  expect([readFileSync(path("old")).equals(old), readFileSync(path("new")).equals(fresh)]).toEqual([true, true]);
});

test("a long file that replaces its own input gets the same spectra, and no warning", () => {
  const sh = shell();
  sh.ok("sdsim a.fits nchan=32768 nint=600; sdscale a.fits b.fits factor=2");
  expect(sh.ok("sdscale a.fits a.fits factor=2 overwrite+ 2>&1")).not.toMatch(/warning/i);
  expect(sh.ok("sdstat a.fits json+")).toBe(sh.ok("sdstat b.fits json+"));
});
