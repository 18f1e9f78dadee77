import { spawnSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { appendLines } from "../../src/files/append.ts";
import { writeSafely, writeText } from "../../src/files/safe-write.ts";
import { temporaryBeside } from "../../src/files/temporaries.ts";
import { scratch } from "../support/scratch.ts";

const output = (path: string, replace: boolean) => ({ path, replace, flag: "clobber" as const });

test("a failure leaves the old file and no litter", () => {
  const folder = scratch();
  const path = join(folder, "out");
  writeFileSync(path, "precious");
  expect(() =>
    writeSafely(output(path, true), (sink) => {
      sink.write(Buffer.from("half"));
      throw new Error("stop");
    }),
  ).toThrow("stop");
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["out"], "precious"]);
});

test("a file that another run makes meanwhile is not replaced", () => {
  const path = join(scratch(), "out");
  expect(() => writeSafely(output(path, false), () => writeFileSync(path, "theirs"))).toThrow(
    /out exists.*clobber=yes/,
  );
  expect(readFileSync(path, "utf8")).toBe("theirs");
});

test("replacing keeps permissions and follows a link", () => {
  const folder = scratch();
  const [path, link] = [join(folder, "out"), join(folder, "link")];
  writeFileSync(path, "old", { mode: 0o600 });
  symlinkSync(path, link);
  writeText(output(link, true), "new");
  expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([
    "new",
    0o600,
    true,
  ]);
});

test("a folder, a device and a missing folder are named", () => {
  const folder = scratch();
  expect(() => writeText(output(folder, true), "")).toThrow(/is a folder/);
  expect(() => writeText(output("/dev/null", true), "")).toThrow(/device/);
  expect(() => writeText(output(join(folder, "no/out"), true), "")).toThrow(/no\/out: its folder does not exist/);
});

test("appending heads an empty file once, and ends a last line that was left open", () => {
  const folder = scratch();
  const path = join(folder, "table");
  writeFileSync(path, "");
  appendLines(path, "#head\n", "one");
  appendLines(path, "#head\n", "two\n");
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["table"], "#head\none\ntwo\n"]);
});

test("a write clears away only the temporary files of runs that ended on this machine", () => {
  const folder = scratch();
  const living = basename(temporaryBeside(join(scratch(), "a")));
  const dead = living.replace(`-${process.pid}-`, `-${spawnSync("true").pid}-`);
  const kept = [living, dead.replace(/\.\w{7}-/, ".zzzzzzz-"), dead.replace(/tmp$/, "old"), ".notes.tmp"];
  for (const name of [dead, ...kept]) writeFileSync(join(folder, name), "");
  writeText(output(join(folder, "out"), false), "");
  expect(readdirSync(folder).sort()).toEqual([...kept, "out"].sort());
});
