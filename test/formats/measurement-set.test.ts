import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openSpectra } from "../../src/formats/open-spectra.ts";
import { horizontalOf } from "../../src/spectra/axes/directions.ts";
import { positionOf } from "../../src/spectra/switching.ts";
import { casacore } from "../support/casa-tables.ts";
import { hasPython } from "../support/peers.ts";
import { makeRow } from "../support/rows.ts";
import { scratch } from "../support/scratch.ts";
import { load, save } from "../support/spectra-files.ts";

/** Two antennas, with complex DATA in four correlations. Rows: off and on for A, a cross-correlation, and one for B. */
const MAKE = `
T = 5e9
def fill(t, rows):
    t.addrows(len(rows))
    for at, row in enumerate(rows):
        for name, value in row.items(): t.putcell(name, at, np.array(value) if np.ndim(value) else value)
def sub(name, *rows, **extra):
    desc = maketabdesc([makearrcoldesc(n, 0., ndim=axes) for n, axes in extra.items()])
    t = default_ms_subtable(name, f"t/{name}", desc) if extra else table(f"t/{name}", readonly=False, ack=False)
    fill(t, rows); ms.putkeyword(name, t)
    return t

ms = default_ms("t", maketabdesc(makearrcoldesc("DATA", 0j, ndim=2, valuetype="complex", keywords={"UNIT": "K"})))
data = lambda k: [[k + c, 10 + c + 2j, 10 + c - 2j, 20 + c] for c in range(3)]
flag = np.zeros((3, 4), bool); flag[1, 3] = True
fill(ms, [dict(ANTENNA1=a, ANTENNA2=b, TIME=T + t, INTERVAL=2., EXPOSURE=1.5, SCAN_NUMBER=scan, STATE_ID=state, DATA=data(k), FLAG=flag, FLAG_ROW=k == 4)
          for k, (a, b, t, scan, state) in enumerate([(0, 0, 0, 5, 0), (0, 0, 10, 6, 1), (0, 1, 10, 6, 1), (1, 1, 10, 6, 1), (0, 0, 500, 6, 1)])])
sub("ANTENNA", dict(NAME="A", POSITION=[0., 6378137, 0]), dict(NAME="B", POSITION=[0., -6378137, 0]))
sub("OBSERVATION", dict(TELESCOPE_NAME="PAIR"))
sub("DATA_DESCRIPTION", dict(SPECTRAL_WINDOW_ID=1))
windows = sub("SPECTRAL_WINDOW", {}, dict(CHAN_FREQ=[3e9, 2.9e9, 2.8e9], RESOLUTION=[2e8] * 3, MEAS_FREQ_REF=3))
sub("POLARIZATION", dict(CORR_TYPE=[9, 10, 11, 12], CORR_PRODUCT=[[0, 0], [0, 1], [1, 0], [1, 1]]))
sub("FIELD", dict(NAME="M1", SOURCE_ID=8, PHASE_DIR=[[1., 0.25]]))
sub("STATE", dict(OBS_MODE="OBSERVE_TARGET#OFF_SOURCE"), dict(OBS_MODE="OBSERVE_TARGET#ON_SOURCE"))
pointing = sub("POINTING", *[dict(ANTENNA_ID=a, TIME=T + t, INTERVAL=4., DIRECTION=[[x, 0.5]])
                  for a, t, x in [(0, 13, 0.3), (0, 0, 2.), (1, 10, 3.), (0, 9, 2 * np.pi - 0.05)]])
sub("SOURCE", dict(SOURCE_ID=8, SPECTRAL_WINDOW_ID=0, REST_FREQUENCY=[1.]), dict(SOURCE_ID=8, SPECTRAL_WINDOW_ID=1, REST_FREQUENCY=[2.95e9]), REST_FREQUENCY=1)
sub("SYSCAL", dict(SPECTRAL_WINDOW_ID=1, TIME=T + 9, TSYS_SPECTRUM=[[10., 80], [20, 80], [30, 80]]),
    dict(SPECTRAL_WINDOW_ID=1, TIME=T + 1, TSYS=[4., 9]), TSYS=1, TSYS_SPECTRUM=2)
`;
const degrees = (radians: number) => expect.closeTo((radians * 180) / Math.PI, 6);

function made(change = "") {
  const folder = scratch();
  casacore(MAKE + change, folder);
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
    const [longitude, latitude] = casacore(MAKE + change, folder);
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
