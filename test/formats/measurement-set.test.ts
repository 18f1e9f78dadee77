import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openSpectra } from "../../src/formats/open-spectra.ts";
import { horizontalOf } from "../../src/spectra/axes/directions.ts";
import { positionOf } from "../../src/spectra/switching.ts";
import { casacore } from "../support/casa-tables.ts";
import { FOREIGN_MS } from "../support/foreign-ms.ts";
import { hasPython } from "../support/peers.ts";
import { makeRow } from "../support/rows.ts";
import { runTask } from "../support/run-task.ts";
import { scratch } from "../support/scratch.ts";
import { load, save } from "../support/spectra-files.ts";

const degrees = (radians: number) => expect.closeTo((radians * 180) / Math.PI, 6);

function made(change = "") {
  const folder = scratch();
  casacore(FOREIGN_MS + change, folder);
  return join(folder, "t");
}

describe.skipIf(!hasPython("casacore"))("MeasurementSets", () => {
  test("the autocorrelations of one antenna are joined to the subtables", () => {
    const path = made();
    const { all, warnings } = load(path);
    expect(warnings.join()).toMatch(/antennas 0 \(A\), 1 \(B\).*cross-correlations/);
    expect(
      all.slice(0, 4).map(({ header, data, flags }) => [header.polarisation, header.tsys, ...data, flags?.[1]]),
    ).toEqual([
      ["XX", 4, 0, 1, 2, 0],
      ["YY", 9, 20, 21, 22, 1],
      ["ReXY", 6, 10, 11, 12, 0],
      ["ImXY", 6, 2, 2, 2, 0],
    ]);
    expect(all[5].header).toMatchObject({
      ...{ scan: 6, cycle: 0, ifNumber: 1, pol: 1, source: "M1", telescope: "PAIR", fluxUnit: "K", tsys: 80 },
      ...{ restFrequencyHz: 2.95e9, resolutionHz: 2e8, exposureS: 1.5, durationS: 2, timeMjd: (5e9 + 10) / 86400 },
      axis: { channels: 3, referenceChannel: 0, referenceHz: 3e9, stepHz: -1e8, frame: "BARY" },
      site: { longitudeDeg: 90 },
    });
    const leading = all.filter(({ header }) => header.pol === 0);
    expect(
      leading.map(({ header }) => [positionOf(header), header.cycle, header.tsys, header.direction?.longitudeDeg]),
    ).toEqual([
      ["off", 0, 4, degrees(2)],
      ["on", 0, 20, degrees(0.0375)],
      ["on", 1, 20, degrees(1)],
    ]);
    expect(leading[2].flags).toEqual(Uint8Array.of(1, 1, 1));

    const rowsWith = (options: object) => {
      const file = openSpectra([path], { warn: () => {}, ...options });
      onTestFinished(file.close);
      return file.rows;
    };
    for (const antenna of ["b", "1"]) {
      const { header, data } = rowsWith({ antenna }).row(0);
      expect([data[0], header.site?.longitudeDeg, header.direction?.longitudeDeg]).toEqual([3, -90, degrees(3)]);
    }
    expect(rowsWith({ usePointing: false }).header(0).direction?.longitudeDeg).toEqual(degrees(1));
    expect(() => rowsWith({ antenna: "C" })).toThrow(/antenna=C.*0 \(A\), 1 \(B\)/);
    expect(() => load(join(path, "FIELD"))).toThrow(/neither a scantable nor a MeasurementSet/);
  });

  test("horizontal pointing becomes J2000 as in casacore, and uneven channels get no frequencies", () => {
    const folder = scratch();
    const change = `
from casacore.measures import measures
from casacore.quanta import quantity as q
pointing.putcolkeyword("DIRECTION", "MEASINFO", {"type": "direction", "Ref": "AZELGEO"})
windows.putcell("CHAN_FREQ", 1, np.array([1e9, 1.1e9, 2e9]))
m = measures(); m.do_frame(m.epoch("UTC", q(T, "s"))); m.do_frame(m.position("WGS84", q(90, "deg"), q(0, "deg"), q(1, "m")))
found = m.measure(m.direction("AZELGEO", q(2, "rad"), q(0.5, "rad")), "J2000")
say([np.degrees(found[angle]["value"]) for angle in ("m0", "m1")])`;
    const [longitude, latitude] = casacore(FOREIGN_MS + change, folder);
    const { all, warnings } = load(join(folder, "t"));
    expect(all[0].header).toMatchObject({
      direction: {
        system: "J2000",
        longitudeDeg: expect.closeTo((longitude + 360) % 360, 2),
        latitudeDeg: expect.closeTo(latitude, 2),
      },
      ...{ azimuthDeg: degrees(2), elevationDeg: degrees(0.5), axis: { stepHz: Number.NaN } },
    });
    expect(warnings.join()).toContain("unevenly spaced");
  });

  test.each([
    ["fs", "ON_SOURCE,FREQUENCY_SWITCH", [5, 5], ["fold=no"]],
    ["ps", "OFF_SOURCE", [5, 6], []],
  ])("calmode=%s finds references that have windows of their own", async (calmode, mode, scans, more) => {
    // The throw of 3 channels brings the first IF's reference nearest to the second IF's signal.
    const path = made(`
for t in (ms, windows): t.removerows(range(t.nrows()))
fill(windows, [dict(CHAN_FREQ=1e9 + 1e3 * (np.arange(8) + shift), RESOLUTION=[1e3] * 8, MEAS_FREQ_REF=5) for shift in (2, 0, 3, 5)])
descriptions, states = (table(f"t/{name}", readonly=False, ack=False) for name in ("DATA_DESCRIPTION", "STATE"))
descriptions.addrows(3); descriptions.putcol("SPECTRAL_WINDOW_ID", [0, 1, 2, 3])
states.putcol("OBS_MODE", ["${mode}", "${mode.replace("OFF", "ON")}"]); states.putcol("REF", [True, False]); states.putcol("SIG", [False, True])
fill(ms, [dict(TIME=T + 10 * (at > 1), EXPOSURE=1., SCAN_NUMBER=[${scans}][at > 1], STATE_ID=int(at < 2), DATA_DESC_ID=at, DATA=np.full((8, 4), power + 0j))
          for at, power in enumerate([30, 11, 10, 20])])`);
    const words = [`calmode=${calmode}`, "tsys=100", "pollist=0", ...more];
    const { warnings } = await runTask("sdcal", path, `${path}.fits`, ...words);
    expect(warnings.join()).toContain("windows of their own");
    expect(load(`${path}.fits`).all.map(({ header, data }) => [header.ifNumber, data[0]])).toEqual([
      [0, 50],
      [1, expect.closeTo(10, 4)],
    ]);
  });

  test("one with only cross-correlations is refused", () => {
    expect(() => load(made(`ms.putcol("ANTENNA1", [0] * 5); ms.putcol("ANTENNA2", [1] * 5)`))).toThrow(
      /no autocorrelations/,
    );
  });

  test("casacore's own MeasurementSet class accepts ours, with every required column", () => {
    const folder = scratch();
    const products = (["XX", "YY", "ReXY", "ImXY"] as const).map((polarisation, pol) =>
      makeRow([pol, Number.NaN], { polarisation, pol, ifNumber: 1, tsys: 20 + pol }),
    );
    save(products, { path: join(folder, "o.ms") });
    const script = `
ms = table("o.ms", ack=False)
def layout(column):
    keywords = column["keywords"]
    return [column["valueType"], column.get("ndim"), list(column.get("shape", [])), list(keywords.get("QuantumUnits", [])), keywords.get("MEASINFO", {}).get("type")]
names = [name for name in default_ms("plain.ms").getkeywords() if name != "MS_VERSION"] + ["SOURCE", "SYSCAL"]
tables = {"MAIN": ms, **{name: table(ms.getkeyword(name), ack=False) for name in names}}
wrong = [(name, column) for name, t in tables.items() for column, wanted in required_ms_desc(name).items()
         if column[0] != "_" and layout(wanted) != layout(t.getcoldesc(column))]
first = lambda name, column: tables[name].getcell(column, 0)
say(dict(wrong=wrong, selected=taql("select from o.ms where mscal.spw('1') and mscal.field('TEST')").nrows(),
    elevation=np.degrees(taql("select mscal.azel1()[1] as e from o.ms").getcell("e", 0)),
    data=first("MAIN", "FLOAT_DATA")[0], flags=first("MAIN", "FLAG")[:, 0], types=first("POLARIZATION", "CORR_TYPE"),
    frequencies=tables["SPECTRAL_WINDOW"].getcell("CHAN_FREQ", 1), tsys=first("SYSCAL", "TSYS"), rest=first("SOURCE", "REST_FREQUENCY")))`;
    expect(casacore(script, folder)).toEqual({
      ...{ wrong: [], selected: 1, data: [0, 2, 3, 1], flags: [false, true], types: [9, 10, 11, 12] },
      ...{ frequencies: [1.42e9, 1.420001e9], tsys: [20, 21], rest: [1420405751.77] },
      elevation: expect.closeTo(Number(horizontalOf(products[0].header)?.elevationDeg), 0),
    });
  });
});
