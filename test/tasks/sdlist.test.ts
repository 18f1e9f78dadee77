import { expect, it } from "vitest";
import { makeRow } from "../support/rows.ts";
import { shell } from "../support/shell.ts";
import { everyField, save } from "../support/spectra-files.ts";

it("counts the rows of each scan, before and after selecting and averaging", () => {
  const sh = shell();
  const rows = [0, 1].flatMap((cycle) => [0, 1, 2, 7].map((ifNumber) => makeRow([1, 2], { scan: 5, cycle, ifNumber })));
  save([...rows, makeRow([1, 2], { scan: 3, source: "OTHER" })], { path: sh.path("in.fits") });
  expect(sh.json("sdlist in.fits")).toMatchObject({
    telescope: "NRAO_GBT",
    nrow: 9,
    scans: [
      { scan: 5, source: "TEST", nrow: 8, nint: 2, exposure: 2, ifs: [0, 1, 2, 7] },
      { scan: 3, source: "OTHER", nrow: 1 },
    ],
  });
  const printed = sh.ok("sdlist in.fits list.txt scanlist=5 scanaverage=yes");
  expect(printed).toMatch(/5 +TEST +2021-02-10T07:55:12 +J2000 09:14:04.8 \+40:06:36 +4 +1 +2 +0 +0~2,7 +0\n$/);
  expect(sh.read("list.txt")).toBe(printed);
  expect(sh.fails("sdlist in.fits list.txt")).toContain("overwrite");
});

it("lists set-ups, history and stored fits on request", () => {
  const sh = shell();
  save(everyField(), { path: sh.path("in.fits"), history: ["first step"] });
  const { setups, history, fits } = sh.json("sdlist in.fits setups+ history+ fits+");
  expect(setups[0]).toEqual({
    if: 0,
    nchan: 4,
    frame: "TOPO",
    centre: 1.42e9 + 1500,
    step: 1000,
    restfreq: null,
    products: ["XX"],
  });
  expect(history).toEqual(["first step"]);
  expect(fits[1]).toMatchObject({
    scan: 70000,
    if: 42,
    profile: "lorentz",
    peak: [2, 0.1],
    cent: [-3.5, null],
    specunit: "km/s",
  });
  expect(sh.ok("sdlist in.fits setups+ history+ fits+")).toMatch(
    /1420\.0015.*first step.*lorentz +2.000000 \+- 0.10.*\(fixed\)/s,
  );
});
