import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { SaltParameterError } from "../../src/errors.ts";
import { parseArguments } from "../../src/runtime/parameters/arguments.ts";
import { findParameter } from "../../src/runtime/parameters/names.ts";
import { parsePar } from "../../src/runtime/parameters/par-file.ts";
import { resolveCall } from "../../src/runtime/parameters/resolve.ts";
import { readSaved, savedPath, writeSaved } from "../../src/runtime/parameters/saved.ts";
import { parseValue, valueText } from "../../src/runtime/parameters/values.ts";
import { scratch } from "../support/scratch.ts";

const PAR = `
#: files
images,f,a,"",,,"Images, in a list"
#: optional
outfile,f,a,"",,,'The "output"'
niter,i,h,5,1,99,Iterations # a comment
axc,r,h,INDEF,,,"Centre"
method,s,h,"Fit","|Fit|Max|Moment|None|",,\\
"Method"
#: optional
comment,s,h,"Comment"
#: integers min=0
scans,s,h,""
#: reals
waves,s,h,""
#: ranges
mask,s,h,""
#: words
lines,s,h,""
clobber,b,h,no
params,f,h,""
#: optional
logfile,f,h,"salt.log"
#: omit plottype,device Use plotfile.
`;
const par = parsePar(PAR, "demo");
const value = (name: string, text: string) => parseValue(findParameter(par, name), text);
const settings = (line: string) => Object.fromEntries(parseArguments(par, line.split(" ")));
const resolved = async (line: string, saved = {}) =>
  (
    await resolveCall(par, {
      given: parseArguments(par, line.split(" ")),
      saved: new Map(Object.entries<string>(saved)),
    })
  ).values;

afterEach(() => void vi.unstubAllEnvs());

test("a .par gives types, modes, defaults, ranges, choices and prompts", () => {
  expect(par.parameters.slice(0, 5)).toMatchObject([
    { name: "images", kind: "files", hidden: false, optional: false, prompt: "Images, in a list" },
    { name: "outfile", kind: "file", optional: true, prompt: 'The "output"' },
    { name: "niter", kind: "integer", hidden: true, default: "5", min: 1, max: 99, prompt: "Iterations" },
    { name: "axc", kind: "real", optional: true },
    { name: "method", choices: ["Fit", "Max", "Moment", "None"], prompt: "Method" },
  ]);
  expect(parsePar('v,ar,h,1,3,1,,,"Values",1,2,3', "t").parameters[0]).toMatchObject({
    default: "1,2,3",
    prompt: "Values",
  });
  expect(() => parsePar("a,r,h,1\nb,r,h,0.2.", "t")).toThrow(/t\.par, line 2.*0\.2\./);
});

describe("values", () => {
  test.each([
    ["clobber", "Y", true],
    ["clobber", "n", false],
    ["clobber", "FALSE", false],
    ["clobber", "1", true],
    ["niter", "010", 10],
    ["axc", "-.5e1", -5],
    ["axc", "0", 0],
    ["axc", "-12:30:00", -12.5],
    ["axc", "indef", undefined],
    ["comment", "None", undefined],
    ["comment", " two words", " two words"],
    ["method", "ma", "Max"],
    ["method", "none", "None"],
    ["scans", "[1, 5~3, 9]", [1, 3, 4, 5, 9]],
    ["scans", "[]", undefined],
    ["waves", "6655.5 6598.953", [6655.5, 6598.953]],
    ["mask", "[-10,20]", [[-10, 20]]],
    [
      "mask",
      "[[10, 20], [50, 40]]",
      [
        [10, 20],
        [50, 40],
      ],
    ],
    [
      "mask",
      "[10,20],[50,40]",
      [
        [10, 20],
        [50, 40],
      ],
    ],
    [
      "mask",
      "[(10,20),(50,40)]",
      [
        [10, 20],
        [50, 40],
      ],
    ],
    [
      "mask",
      "-5~5;7~9",
      [
        [-5, 5],
        [7, 9],
      ],
    ],
    ["lines", "['CO (1-0)', 86.243 GHz]", ["CO (1-0)", "86.243 GHz"]],
    ["lines", "NH3(1,1),HI", ["NH3(1,1)", "HI"]],
  ])("%s=%s", (name, text, expected) => {
    expect(value(name, text)).toEqual(expected);
  });

  test.each([
    ["niter", "4.7", /niter=4\.7.*whole number/],
    ["niter", "0", /least allowed value is 1/],
    ["niter", "100", /largest allowed value is 99/],
    ["axc", "1,5", /decimal point/],
    ["axc", "0x10", /not a number/],
    ["axc", "1e999", /not a number/],
    ["clobber", "maybe", /yes or no/],
    ["method", "m", /Max or Moment/],
    ["method", "best", /Fit, Max, Moment or None/],
    ["scans", "-1", /least allowed/],
    ["scans", "0~1000000", /1000000 values at most/],
    ["waves", "1,,2", /missing/],
    ["waves", "[1,2", /brackets/],
    ["waves", "[[1,2]]", /plain list/],
    ["mask", "[1,2,3]", /two ends/],
    ["mask", "[10:20,40:50]", /range is written as 10~20/],
    ["scans", "1:00", /range is written/],
    ["waves", "0,05", /decimal point/],
  ])("%s=%s is refused", (name, text, message) => {
    expect(() => value(name, text)).toThrow(SaltParameterError);
    expect(() => value(name, text)).toThrow(message);
  });

  test("a list may hold a million items", () => {
    expect(value("scans", "1~1000000")).toHaveLength(1e6);
  });

  test("numbers from a script arrive unchanged", () => {
    const real = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
    fc.assert(
      fc.property(fc.array(fc.tuple(real, real), { minLength: 1 }), (pairs) => {
        expect(value("mask", valueText(findParameter(par, "mask"), pairs))).toEqual(pairs);
        expect(value("waves", valueText(findParameter(par, "waves"), pairs.flat()))).toEqual(pairs.flat());
      }),
    );
  });

  test("a list of numbers can come from a file", () => {
    const path = join(scratch(), "waves");
    writeFileSync(path, "# neon\n6598.953  # strong\n6532.882\n");
    expect(value("waves", `@${path}`)).toEqual([6598.953, 6532.882]);
  });
});

describe("arguments", () => {
  test.each([
    ["a.fits b.out", { images: "a.fits", outfile: "b.out" }],
    ["IMA=a=b nit=2 nit=3 clob+", { images: "a=b", niter: "3", clobber: "yes" }],
    ["--axc -30:00 --clobber a.fits --niter=2", { axc: "-30:00", clobber: "yes", images: "a.fits", niter: "2" }],
    ["--clobber no niter = 2", { clobber: "no", niter: "2" }],
    ["--no-clobber comment=", { clobber: "no", comment: "" }],
    ["overwrite+", { clobber: "yes" }],
    ["-- x=1.fits", { images: "x=1.fits" }],
  ])("%s", (line, expected) => {
    expect(settings(line)).toEqual(expected);
  });

  test.each([
    ["nitre=3", /Did you mean niter/],
    ["m=1", /method or mask/],
    ["a b c", /"c" is one too many/],
    ["a images=b", /by name and also by position/],
    ["niter+", /not a yes-or-no/],
    ["--niter", /needs a value/],
    ["device=x", /Use plotfile/],
  ])("%s is refused", (line, message) => {
    expect(() => settings(line)).toThrow(message);
  });
});

describe("resolution", () => {
  test("the command line beats the params file, which beats saved values, which beat the .par", async () => {
    const path = join(scratch(), "run.yaml");
    writeFileSync(
      path,
      'images: [a.fits, "b,c.fits"]\nniter: 010\naxc: 2\nclobber: true\nlogfile:\nmask:\n  - [1, 2]\n',
    );
    expect(await resolved(`params=${path} axc=3`, { niter: "7", comment: "mine" })).toMatchObject({
      images: "a.fits,b\\,c.fits",
      axc: 3,
      niter: 10,
      clobber: true,
      logfile: undefined,
      mask: [[1, 2]],
      comment: "mine",
      method: "Fit",
    });
  });

  test.each([
    ["images: @list", /run\.yaml: line 1.*quote/],
    ["nitre: 3", /run\.yaml.*niter/],
    ["niter: 4.7", /run\.yaml.*whole number/],
    ["niter=3", /name: value/],
    ["nit: 1\nniter: 2", /twice/],
  ])("the params file %j is refused", async (text, message) => {
    const path = join(scratch(), "run.yaml");
    writeFileSync(path, text);
    await expect(resolved(`a params=${path}`)).rejects.toThrow(message);
  });

  test("a value that is needed cannot be unset, and the log cannot be an output", async () => {
    await expect(resolved("niter=INDEF")).rejects.toThrow(/needs a value for:\s+images=.*\s+niter=/);
    await expect(resolved("a ./salt.log")).rejects.toThrow(/outfile and logfile/);
  });
});

describe("saved values", () => {
  test("any text comes back as it was saved", () => {
    vi.stubEnv("XDG_CONFIG_HOME", scratch());
    const awkward = fc.oneof(
      fc.string({ unit: fc.constantFrom(...`a;#="'\\[] é\n`) }),
      fc.constantFrom("true", "null", "1e3"),
    );
    fc.assert(
      fc.property(awkward, (text) => {
        writeSaved(par, new Map([["comment", text]]));
        expect([...readSaved(par)]).toEqual([["comment", text]]);
      }),
    );
  });

  test("a file edited by hand keeps ; and # within a value, and a bad value is traced to it", async () => {
    vi.stubEnv("XDG_CONFIG_HOME", scratch());
    mkdirSync(dirname(savedPath("demo")));
    writeFileSync(savedPath("demo"), "FORMAT = 1\n[Values]\nMask = 1~2;4~5 ; two\ncomment = NGC#3 # note\n");
    expect(Object.fromEntries(readSaved(par))).toEqual({ mask: "1~2;4~5", comment: "NGC#3" });
    await expect(resolved("a", { niter: "x" })).rejects.toThrow(/saved by "ringline pset demo": niter=x/);
  });

  test("format 1 is read, and a later format is refused", () => {
    vi.stubEnv("XDG_CONFIG_HOME", scratch());
    const stored = readFileSync("test/stored/saved-1.ini", "utf8");
    mkdirSync(dirname(savedPath("demo")));
    writeFileSync(savedPath("demo"), stored);
    expect(Object.fromEntries(readSaved(par))).toEqual({ niter: "7", comment: "night 2; #3", logfile: "" });
    writeFileSync(savedPath("demo"), stored.replace("format = 1", "format = 2"));
    expect(() => readSaved(par)).toThrow(/later release.*unlearn demo/);
  });
});
