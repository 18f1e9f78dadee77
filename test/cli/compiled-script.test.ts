import { readdirSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { compile, compiledPaths } from "../../src/cli/compiled-script.ts";
import { project } from "../support/shell.ts";

test("every command's bytecode is accepted, and is more than an empty wrapper", () => {
  const scripts = readdirSync(`${project}/dist`).filter((name) => /^(command|task-\w+)\.cjs$/.test(name));
  const lacking = scripts.filter((name) => {
    const script = `${project}/dist/${name}`;
    const { code, bytecode } = compiledPaths(script);
    return compile(script).cachedDataRejected !== false || statSync(bytecode).size < statSync(code).size / 20;
  });
  expect([scripts.length > 20, lacking]).toEqual([true, []]);
});
