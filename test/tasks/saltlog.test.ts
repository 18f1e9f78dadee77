import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SaltError } from "../../src/errors.ts";
import { scriptWriter } from "../../src/runtime/audit/run-text.ts";
import { readAllRuns } from "../../src/runtime/audit/runs.ts";
import { logging } from "../../src/runtime/log/logging.ts";
import { scratch } from "../support/scratch.ts";
import { shell } from "../support/shell.ts";

const STORED = readFileSync("test/stored/salt-1.log", "utf8");
const ids = (document) => document.runs.map(({ id }) => id);

test("a stored log of format 1, with mixed runs and one of PySALT's, is read whole", () => {
  const sh = shell();
  sh.write("salt.log", STORED);
  const { runs } = sh.json("saltlog");
  expect(runs.map(({ id, task, status }) => [id, task, status])).toEqual([
    ["line5", "saltfpmask", "completed"],
    ["bbbbbbbbbbbb", "sdstat", "aborted"],
    ["aaaaaaaaaaaa", "sdaverage", "completed"],
    ["cccccccccccc", "sdfit", "unfinished"],
  ]);
  expect(runs[0].params).toEqual({ images: "night 1.fits", outpref: "m", axc: "1595", verbose: "True" });
  expect(runs[2]).toMatchObject({
    started: "2026-05-16 18:04:11",
    directory: "/data/night 2",
    params: { infile: "@list", outfile: 'a "b".fits', field: "", logfile: "salt.log" },
    inputs: ["list", "raw.fits"],
    outputs: ['a "b".fits'],
  });
  expect(ids(sh.json("saltlog since=2026-05-16T18:04:12"))).toEqual(["bbbbbbbbbbbb", "cccccccccccc"]);
  expect(ids(sh.json("saltlog status=unf"))).toEqual(["cccccccccccc"]);
  expect(ids(sh.json("saltlog file='/data/night 2/raw.fits' task=SDAVERAGE"))).toEqual(["aaaaaaaaaaaa"]);
  expect(ids(sh.json("saltlog file='night 1.fits'"))).toEqual(["line5"]);
  const shown = sh.ok("saltlog id=aaa");
  expect([shown.includes("axes differ"), shown.includes("gone.fits")]).toEqual([true, false]);
  expect(sh.fails("saltlog id=ddd")).toContain("no such run");
  expect(sh.fails("saltlog since=yesterday", 2)).toContain("since=yesterday");
  expect(sh.read("salt.log")).toBe(STORED);

  sh.write("later.log", STORED.replace("log format 1", "log format 2"));
  expect(sh.fails("saltlog later.log")).toContain("log format 2");
});

test("a pipeline that is replayed from its trace gives the same data", () => {
  const sh = shell();
  sh.write("run.yaml", "order: 1\n");
  sh.ok(`sdsim "it's raw.fits" nint=3 baseline=1,2 nchan=256; sdsim other.fits nchan=16
    ringline pset sdaverage tweight=median; sdaverage "it's raw.fits" a.fits; ringline unlearn sdaverage
    sdbaseline a.fits a.fits params=run.yaml masklist='[[0,60], [200,255]]' overwrite+`);
  expect(sh.json("saltlog trace=a.fits").runs.map(({ task }) => task)).toEqual(["sdsim", "sdaverage", "sdbaseline"]);
  sh.ok("saltlog trace=a.fits commands+ chdir- > again.sh; mkdir again; cd again; bash -e ../again.sh");
  expect(sh.json("sdstat again/a.fits")).toEqual(sh.json("sdstat a.fits"));
  expect(sh.run("echo >> a.fits; saltlog trace=a.fits").stderr).toContain("a.fits has been changed");
});

test("a trace follows every run that added to a ring table", () => {
  const sh = shell();
  sh.ok("saltfpsim a.fits binning=16; saltfpcalring a.fits c.out 6598; saltfpcalring a.fits c.out 6599");
  expect(sh.json("saltlog trace=c.out").runs.map(({ params }) => params.waves)).toEqual(["6598.953", "6598", "6599"]);
});

test("any value survives the log and the shell", async () => {
  const unit = fc.constantFrom(..."a '\"\\$`!*=~;#é\n\t\x1b\x85\u2028", " b=", "$(touch x)");
  const values = fc.sample(fc.string({ unit, maxLength: 40 }), 60);
  const path = join(scratch(), "salt.log");
  for (const value of values) await logging(path, false, () => 0, { name: "show", parameters: { value } });
  const runs = [...readAllRuns([path])];
  expect(runs.map(({ params }) => params.value)).toEqual(values);
  const script = runs.map(scriptWriter(["show"], false)).join("\n");
  expect(shell().ok(`show() { printf '%s\\0' "$1"; }\n${script}`)).toBe(
    values.map((value) => `value=${value}\0`).join(""),
  );
});

test("a damaged log gives runs or a SaltError", () => {
  const sh = shell();
  const edit = fc.tuple(fc.nat(STORED.length), fc.nat(40), fc.constantFrom("", "\n", '"', "\\", "\0", "="));
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 6 }), (edits) => {
      sh.write(
        "x.log",
        edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), STORED),
      );
      try {
        expect([...readAllRuns([sh.path("x.log")])].length).toBeLessThanOrEqual(4);
      } catch (error) {
        expect(error).toBeInstanceOf(SaltError);
      }
    }),
  );
});
