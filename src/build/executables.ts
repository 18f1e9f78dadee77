/** The files in dist/bin. A task's own starts its thread before it loads anything else. */
import { mkdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const WORDS = "process.argv.slice(2)";
const PLACEHOLDER = "THE_TASK";
const TASK_COMMAND = `
  import { launch } from "./src/cli/launch.ts";
  const launched = launch("${PLACEHOLDER}");
  require("../command.cjs").taskCommand("${PLACEHOLDER}", ${WORDS}, launched);`;

export async function writeExecutables(tasks: readonly string[]): Promise<void> {
  const { outputFiles } = await build({
    stdin: { contents: TASK_COMMAND, resolveDir: process.cwd() },
    bundle: true,
    platform: "node",
    external: ["../command.cjs"],
    // The scripts of the threads lie one folder up.
    banner: { js: 'const moduleUrl = require("node:url").pathToFileURL(__dirname).href;' },
    define: { "import.meta.url": "moduleUrl" },
    write: false,
  });
  const write = (name: string, code: string): void =>
    writeFileSync(`dist/bin/${name}.js`, `#!/usr/bin/env node\n${code}`, { mode: 0o755 });
  mkdirSync("dist/bin");
  writeFileSync("dist/bin/package.json", '{ "type": "commonjs" }\n');
  write("ringline", `require("../command.cjs").ringlineCommand(${WORDS});\n`);
  for (const task of tasks) write(task, outputFiles[0].text.replaceAll(PLACEHOLDER, task));
}
