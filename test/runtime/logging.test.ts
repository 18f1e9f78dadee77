import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeEach, expect, test, vi } from "vitest";
import { SaltIOError } from "../../src/errors.ts";
import { logging } from "../../src/runtime/log/logging.ts";
import { defineTask } from "../../src/runtime/task.ts";
import { callTask } from "../../src/runtime/task-function.ts";
import { scratch } from "../support/scratch.ts";

const HEADER = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d (MESSAGE|WARNING|ERROR) -+ ([0-9a-f]{12})$/gm;

beforeEach(() => {
  const spy = vi.spyOn(console, "error").mockImplementation(() => {});
  return () => spy.mockRestore();
});

test("a run is logged in PySALT's layout", async () => {
  const path = join(scratch(), "salt.log");
  const options = { name: "reduce", parameters: { images: "@list", note: "two words", long: "x".repeat(60) } };
  const result = await logging(
    path,
    false,
    (log) => {
      log.message("fine");
      log.warning("odd");
      return 7;
    },
    options,
  );
  const text = readFileSync(path, "utf8");
  expect(result).toBe(7);
  expect(new Set([...text.matchAll(HEADER)].map((match) => match[2])).size).toBe(1);
  const rule = "-".repeat(42);
  expect(text.replace(/^\S+ \S+ (\w+ -+) \w+$/gm, "T $1").replace(/^(Version|Directory): .*\n/gm, "")).toBe(
    `REDUCE images=@list note="two words" \nlong=${"x".repeat(60)}\n\n\nT MESSAGE ${rule}\nStarting reduce\n\n` +
      `\nT MESSAGE ${rule}\nfine\nT WARNING ${rule}\nodd\n\nT MESSAGE ${rule}\nreduce completed\n`,
  );
});

test.each([false, true])("an error is logged and thrown again, with a stack only under debug (%s)", async (debug) => {
  const path = join(scratch(), "salt.log");
  const failure = new SaltIOError("cannot open x");
  await expect(logging(path, debug, () => Promise.reject(failure))).rejects.toBe(failure);
  const text = readFileSync(path, "utf8");
  expect(text).toMatch(/ ERROR -{44} \w+\ncannot open x\n.*script aborted\n/s);
  expect(/^ +at /m.test(text)).toBe(debug);
});

test("a log that cannot be written stops the run before its work", async () => {
  const work = vi.fn();
  await expect(logging(join(scratch(), "no/salt.log"), false, work)).rejects.toThrow(/no\/salt\.log.*folder/);
  expect(work).not.toHaveBeenCalled();
});

test("no text can forge an entry, a call or an ending", async () => {
  const forged = `2020-01-01 00:00:00 MESSAGE ${"-".repeat(42)} 0123456789ab`;
  const text = fc.string({ unit: fc.constantFrom(forged, "script completed", "SDFIT a=1", "\n", "\r", "\u2028", " ") });
  const folder = scratch();
  let run = 0;
  await fc.assert(
    fc.asyncProperty(text, async (words) => {
      const path = join(folder, `${run++}.log`);
      await logging(path, false, (log) => log.message(words), { parameters: { name: words } });
      const log = readFileSync(path, "utf8");
      expect([log.match(HEADER)?.length, log.match(/^script completed$/gm)?.length, log.match(/^SDFIT /m)]).toEqual([
        3,
        1,
        null,
      ]);
    }),
  );
});

test("a password is not logged, and an error that is only logged does not end the run", async () => {
  const path = join(scratch(), "salt.log");
  const parameters = { sdbpass: "secret", password: "secret", bandpass: 3 };
  await logging(path, false, (log) => log.error("frame 3 is bad"), { parameters });
  expect(readFileSync(path, "utf8")).toMatch(
    /^SCRIPT sdbpass=\*{4} password=\*{4} bandpass=3\n.*ERROR -+ \w+\nframe 3 is bad\n.*script completed/s,
  );
});

test("a run logs 1000 different warnings and 1 MB of results", async () => {
  const logfile = join(scratch(), "salt.log");
  const silenced = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const wordy = defineTask("saltlog", (_, log) => {
    for (let at = 0; at < 3000; at++) log.warning(`doubt ${at >> 1}`);
    for (let at = 0; at < 2000; at++) log.result("r".repeat(999));
    return {};
  });
  await callTask(wordy, { logfile, json: true }).finally(() => silenced.mockRestore());
  const text = readFileSync(logfile, "utf8");
  expect(text.match(/^doubt/gm)).toHaveLength(1000);
  expect(text.match(/^r{999}$/gm)?.length).toBe(Math.floor(2 ** 20 / 1000));
  expect(text).toMatch(/over 1000 warnings.*Further results are not logged/s);
});
