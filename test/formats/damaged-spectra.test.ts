/** A damaged file gives rows, which can be saved, or else a SaltError. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { SaltError } from "../../src/errors.ts";
import { openSpectra } from "../../src/formats/open-spectra.ts";
import { cycle, dataGroup, scanHeader, syscalGroup } from "../support/rpfits.ts";
import { scratch } from "../support/scratch.ts";
import { everyField, foreignSdfits, save } from "../support/spectra-files.ts";

const RUNS = 120;
const WORDS = [
  "0",
  "-1",
  "2",
  "9",
  "1e99",
  "99999999",
  "'",
  "A",
  "L",
  "X",
  "M",
  "PE",
  "T",
  "*",
  ":",
  "|",
  " ",
  "\n",
  "\0",
  "\xff",
  "null",
];
const foreign = { SCAN: 1, CAL: "T", TSYS: [1, 2], FLAGS: [0, 1, 0, 0], TDIM1: "(2,1,1,2)", VSPRPIX: 1, MINE: "x" };
const groups = [syscalGroup([{ 1: 1, 2: 1, 4: 3, 5: 4 }, { 2: 1 }]), dataGroup([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])];
const exported = (format) => readFileSync(save([everyField()[1]], { format }));

const SAMPLES = {
  "own.fits": () => readFileSync(save(everyField())),
  "foreign.fits": () => readFileSync(foreignSdfits([[foreign, foreign]], { keywords: { PROJID: "P", NSAVE: 3 } })),
  "recording.rpf": () => Buffer.concat([scanHeader(), cycle(...groups), scanHeader(), cycle(...groups)]),
  "image.fits": () => exported("FITS"),
  "export.txt": () => exported("ASCII"),
  "plain.txt": () => Buffer.from("# Rest Freq.: 1.4 GHz\nv (km/s), T (K)\n1.5, 2\n2.5, 3\n3.5, 4\n"),
  "data.flag": () => Buffer.from("[header]\nversion = 1.0\n[flags]\n0:1|1|*|*|0|0|0,2|0,3|spurs\n"),
};

function mutated(sample: Buffer) {
  const telling = [...sample.keys()].filter((at) => ![0, 0x20, 0x3f, 0x80].includes(sample[at]));
  const edit = fc.tuple(fc.nat(telling.length - 1), fc.constantFrom(...WORDS));
  const cut = fc.nat(sample.length);
  return fc
    .tuple(fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }), fc.nat(9), cut)
    .map(([edits, die, length]) => {
      const bytes = Buffer.from(sample);
      for (const [at, word] of edits) bytes.write(word, telling[at], "latin1");
      return die === 5 ? bytes.subarray(0, length) : bytes;
    });
}

it.each(Object.keys(SAMPLES))("%s", (name) => {
  const folder = scratch();
  const input = name.endsWith(".flag")
    ? foreignSdfits([[{ SCAN: 1 }]], { path: join(folder, "data.fits") })
    : join(folder, name);
  const property = fc.property(
    mutated(SAMPLES[name]()),
    fc.constantFrom("SDFITS", "FITS", "ASCII"),
    (bytes, format) => {
      writeFileSync(join(folder, name), bytes);
      let file: ReturnType<typeof openSpectra> | undefined;
      try {
        file = openSpectra([input], { warn: () => undefined });
        expect(file.rows.row(0).data).toHaveLength(file.rows.header(0).axis.channels);
        save(file.rows, { path: join(folder, "out"), format });
      } catch (error) {
        if (!(error instanceof SaltError)) throw error;
      } finally {
        file?.close();
      }
    },
  );
  fc.assert(property, { numRuns: RUNS, endOnFailure: true });
});
