import { expect, test } from "vitest";
import { shell } from "../support/shell.ts";

test("no averaging switch is ignored", () => {
  const sh = shell();
  sh.ok("sdsim in.fits nint=3 npol=2 nchan=64");
  const count = (settings: string) => sh.json(`sdreduce in.fits out.fits overwrite+ ${settings}`).nrow;
  expect(["", "timeaverage+", "average+", "average+ polaverage+"].map(count)).toEqual([6, 2, 2, 3]);
});
