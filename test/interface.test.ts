/** What scripts rely on. Additions need no change here; add them to the stored list when they are released. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parFileOf } from "../src/runtime/installation.ts";
import { findParameter } from "../src/runtime/parameters/names.ts";
import { shell } from "./support/shell.ts";

const released = JSON.parse(readFileSync("test/stored/interface.json", "utf8"));

/** A parameter is stored as `kind ; default ; choices`. */
test.each(Object.keys(released.tasks))("%s keeps its parameters, defaults and choices", (task) => {
  const parFile = parFileOf(task);
  const { positional, parameters } = released.tasks[task];
  const slots = parFile.parameters.filter(({ hidden }) => !hidden).map(({ name }) => name);
  expect(slots.slice(0, positional.length)).toEqual(positional);
  for (const [name, stored] of Object.entries<string>(parameters)) {
    const [kind, initial, choices] = stored.split(" ; ");
    const now = findParameter(parFile, name);
    expect([now.name, now.kind, now.default]).toEqual([name, kind, initial]);
    if (choices) expect(now.choices).toEqual(expect.arrayContaining(choices.split("|")));
  }
});

test.each(Object.keys(released.exports))("%s keeps its exports", (name) => {
  const script = `console.log(JSON.stringify(Object.keys(await import("${name}"))))`;
  const names = JSON.parse(shell().ok(`node --input-type=module -e '${script}'`));
  expect(names).toEqual(expect.arrayContaining(released.exports[name]));
});
