/** Generate the parameter types, then make dist/: the bundles, the executables and the type declarations. */
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { helpSummary } from "../runtime/help/help-page.ts";
import { helpSourceOf, parFileOf, taskNames } from "../runtime/installation.ts";
import { parameterTypes, taskFunctions } from "./generate.ts";
import { thirdPartyNotices } from "./notices.ts";
import { writeFontWidths, writePlotAssets } from "./plot-assets.ts";

const tasks = taskNames();

function generate(): void {
  writeFileSync("src/runtime/parameters.generated.ts", parameterTypes(tasks.map(parFileOf)));
  const summaries = new Map(tasks.map((task) => [task, helpSummary(helpSourceOf(task))]));
  writeFileSync("tasks/functions.generated.ts", taskFunctions(summaries));
  writeFontWidths();
}

/** Each of package.json's exports is built from the source file that its `types` entry was made from. */
function libraryEntries(): [string, string][] {
  const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
  return Object.values<{ types: string; default: string }>(exports).map((entry) => [
    entry.default.replace(/^\.\/dist\/|\.js$/g, ""),
    entry.types.replace(/^\.\/dist\/types\/(.*)\.d\.ts$/, "$1.ts"),
  ]);
}

/** Dependencies are bundled too, which cuts the start of a command to about a third. */
async function bundle(): Promise<void> {
  const entries = [
    ...libraryEntries(),
    ...["ringline", "task-command", "task-worker"].map((name) => [name, `src/cli/${name}.ts`]),
    ...tasks.map((task) => [`tasks/${task}`, `tasks/${task}.ts`]),
  ];
  const { metafile } = await build({
    entryPoints: Object.fromEntries(entries),
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    metafile: true,
    // The bundled CommonJS packages call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  });
  const sources = [...Object.keys(metafile.inputs), ...(await writePlotAssets())];
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", thirdPartyNotices(sources));
}

function writeExecutables(): void {
  const write = (name: string, code: string): void =>
    writeFileSync(`dist/bin/${name}.js`, `#!/usr/bin/env node\n${code}\n`, { mode: 0o755 });
  mkdirSync("dist/bin");
  write("ringline", 'import { ringlineCommand } from "../ringline.js";\nawait ringlineCommand(process.argv.slice(2));');
  for (const task of tasks) {
    write(
      task,
      `import { taskCommand } from "../task-command.js";\nawait taskCommand("${task}", process.argv.slice(2));`,
    );
  }
}

function writeDeclarations(): void {
  const options = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--outDir", "dist/types"];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...options], { stdio: ["ignore", 2, 2] });
}

generate();
if (!process.argv.includes("--generate-only")) {
  rmSync("dist", { recursive: true, force: true });
  await bundle();
  writeExecutables();
  writeDeclarations();
}
