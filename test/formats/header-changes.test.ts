import { expect, test } from "vitest";
import { bitsOf, differingParts } from "../../src/formats/sdfits/header-changes.ts";
import { makeRow } from "../support/rows.ts";

const { header } = makeRow([1, 2]);
const parts = Object.keys(header).filter((part) => part !== "carried");

test("each part of a header has a bit of its own, which only a change of that part sets", () => {
  const bits = parts.map((part) => differingParts(header, { ...header, [part]: 12345.5 }));
  expect(bits).toEqual(parts.map((part) => bitsOf([part])));
  expect(bits.toSorted((a, b) => a - b)).toEqual(parts.map((_, place) => 2 ** place));
});

test("a number that stays unknown has not changed", () => {
  const unknown = { ...header, tsys: Number.NaN, timeMjd: Number.NaN };
  expect(differingParts(unknown, { ...unknown })).toBe(0);
});
