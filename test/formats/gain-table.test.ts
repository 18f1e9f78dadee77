import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readGainTable } from "../../src/formats/gain-table.ts";
import { scratch } from "../support/scratch.ts";

function read(text: string) {
  const path = join(scratch(), "gain.txt");
  writeFileSync(path, text);
  const warnings: string[] = [];
  return { ...readGainTable(path, { warn: (warning) => warnings.push(warning) }), warnings };
}

it.each([
  "TIME ELEVATION FACTOR\r\nD R R\r\n1 20 0.8\r\n2 60 1\r\n",
  "60 1\n20 0.8\n20 0.8\n",
  "# gain curve\n20 0.8\n60 1\n",
  "# gain elevation\n20 0.8\n60 1\n",
  "\ufeffGain;Elevation (deg)\n0,8;20\n1;60\n",
])("reads %j", (text) => {
  expect(read(text)).toEqual({ elevationsDeg: [20, 60], factors: [0.8, 1], warnings: [] });
});

it.each([
  ["20 0.8\n", "two rows"],
  ["0.3 0.8\n1.2 1\n", "radians"],
  ["20 0.8\n120 1\n", "line 2"],
  ["20 0.8\n60 0\n", "line 2"],
  ["20 0.8\n20 0.9\n60 1\n", "line 2"],
  ["1 20 0.8\n2 60 1\n", "3 columns"],
  ["ZA gain\n20 0.8\n60 1\n", "against elevation"],
])("refuses %j", (text, cause) => {
  expect(() => read(text)).toThrow(cause);
});
