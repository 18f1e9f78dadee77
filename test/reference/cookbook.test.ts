/** The cookbook's objects on ATNF observations. The expected numbers are those of ASAP's own tests (ICRAR/asap). */
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { average_time, mask_not, reader, scantable } from "../../src/asap/index.ts";
import { valuesOf, words } from "../support/asap.ts";
import { hasRealData, realData } from "../support/peers.ts";
import { scratch } from "../support/scratch.ts";

const atnf = (name: string) => join(realData, "atnf", name);
const relative = (value: number | null, wanted: number) => Math.abs(Number(value) / wanted - 1);

describe.skipIf(!hasRealData)("the cookbook on real data", () => {
  beforeEach(() => void words());

  test("Mopra's scan averages have ASAP's statistics", () => {
    const s = scantable(atnf("MOPS.rpf"));
    expect([s.nrow(), s.nbeam(), s.nif(), s.npol(), s.nchan(), s.get_fluxunit()]).toEqual([2, 1, 1, 2, 4096, "K"]);
    const wanted = {
      min: 113.767166138,
      max: 215.279830933,
      sum: 720262.375,
      stddev: 22.6705360413,
      rms: 177.300170898,
    };
    for (const [stat, value] of Object.entries(wanted))
      expect(relative(s.stats(stat)[0], value), stat).toBeLessThan(1e-5);
    expect(relative(s.get_tsys()[0], 175.830429077)).toBeLessThan(1e-5);
    expect(reader(atnf("MOPS.rpf")).read().nrow()).toBe(32);
  });

  test("its quotient and baselines are ASAP's", () => {
    const scans = scantable(atnf("MOPS.rpf")).set_restfreqs(86.243e9);
    const q = scans.get_scan("*_S").quotient(scans.get_scan("*_R"));
    expect(valuesOf(scans.auto_quotient())).toEqual(valuesOf(q));
    const lineFree = q.create_mask([0, 1471], [1745, 4095]);
    const line = q.set_unit("km/s").create_mask([-10, 20]);
    expect(q.stats("max", line)[0]).toBeCloseTo(95.62171936, 3);
    expect(q.stats("max", mask_not(line))[0]).toBeCloseTo(2.66563416, 3);
    const rise = (flat: typeof q) => Number(flat.stats("max")[0]) - 95.62171936;
    expect(rise(average_time(q.poly_baseline(lineFree, 0, false)))).toBeCloseTo(0.38346, 3);
    expect(rise(q.auto_poly_baseline({ insitu: false }))).toBeCloseTo(0.3837, 1);
  });

  test("two IFs in Jy, with the mask of the first", () => {
    const q = scantable(atnf("mopra_dualif.rpf")).set_restfreqs([110.201, 86.243], "GHz").auto_quotient();
    q.auto_poly_baseline({ chan_avg_limit: 1 }).convert_flux().set_unit("km/s");
    expect(relative(q.stats("rms", q.create_mask([-70, 70]))[0], 35.801266)).toBeLessThan(0.01);
  });

  test.each(["atnf/parkes-pol.rpf", "atnf/mopra_g327.3-0.6.sdfits", "gbt/baseline.input.fits"])(
    "%s is saved and read back",
    (name) => {
      const s = scantable(join(realData, name));
      for (const format of ["SDFITS", "ASAP"]) {
        expect(valuesOf(scantable(s.save(join(scratch(), "out"), format)))).toEqual(valuesOf(s));
      }
    },
  );
});
