import { expect, it } from "vitest";
import { makeRow } from "../support/rows.ts";
import { shell } from "../support/shell.ts";
import { load, save } from "../support/spectra-files.ts";

function withInputs() {
  const sh = shell();
  save([makeRow([4, 8])], { path: sh.path("a b.fits"), history: ["first"] });
  save([makeRow([1, 2])], { path: sh.path("c.fits"), history: ["second"] });
  return sh;
}

it.each([
  `'("a b.fits" - 2 * "c.fits") / 4'`,
  `'(on - k * off) / 4' varlist='on=a b.fits, off=c.fits, k=2'`,
  `'"V0" * w + 0 * "c.fits"' varlist="{'V0': 'a b.fits', 'w': [0.125, 0.125]}"`,
])("evaluates %s, and keeps the history of each file", (words) => {
  const sh = withInputs();
  sh.ok(`sdmath ${words} outfile=out.fits`);
  const { all, history } = load(sh.path("out.fits"));
  expect([...all[0].data]).toEqual([0.5, 1]);
  expect(history).toEqual(["first", "second", expect.stringContaining("sdmath")]);
});

it.each([
  [`'"c.fits" + process.exit(0)'`, "expr"],
  [`'c * 2'`, "quotes"],
  [`'1 + 2'`, "no spectra"],
  [`'"c.fits" * k' varlist=k`, "varlist"],
])("refuses %s", (words, cause) => {
  expect(withInputs().fails(`sdmath ${words} outfile=out.fits`, 2)).toContain(cause);
});
