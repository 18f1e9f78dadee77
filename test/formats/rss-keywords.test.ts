import { expect, test } from "vitest";
import { Header } from "../../src/fits/header.ts";
import { frameSetting } from "../../src/formats/fabry-perot/rss-keywords.ts";

const setting = (cards: Record<string, string>) => frameSetting(Header.from({ ET1Z: -645, ET2Z: 310, ...cards }));

test.each([
  ["S1 - Etalon Open", Number.NaN],
  ["S2 - Etalon 1", -645],
  ["S3 - Etalon 2", 310],
  ["S4 - Etalon 1 & 2", -645],
])("the state %s", (state, z) => {
  expect(setting({ "ET-STATE": state }).z).toBe(z);
});

test.each([
  [{ "UTC-OBS": "18:30:36.000", "TIME-OBS": "01:00:00" }, 18.51],
  [{ "UTC-OBS": "2013-05-16 03:15:00" }, 3.25],
  [{ "UTC-OBS": "unknown", "TIME-OBS": "2013-05-16T23:45:00Z" }, 23.75],
])("the time in %j", (cards, hours) => {
  expect(setting(cards).utHours).toBeCloseTo(hours, 9);
});

test("an impossible time is nan, with a warning", () => {
  expect(setting({ "ET-STATE": "S2", "UTC-OBS": "25:61:00" })).toEqual({
    z: -645,
    utHours: Number.NaN,
    warnings: [expect.stringContaining("UTC-OBS")],
  });
});
