/** Generate the parameter types, then make dist/: the bundles, the executables and the type declarations. */
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { helpSummary } from "../runtime/help/help-page.ts";
import { helpSourceOf, parFileOf, taskNames } from "../runtime/installation.ts";
import { bundle } from "./bundle.ts";
import { writeDocComments } from "./doc-comments.ts";
import { parameterTypes, taskFunctions } from "./generate.ts";
import { thirdPartyNotices } from "./notices.ts";
import { writeFontWidths, writePlotAssets } from "./plot-assets.ts";
import { writeSimdBinary } from "./simd.ts";

const tasks = taskNames();

function generate(): void {
  writeFileSync("src/runtime/parameters.generated.ts", parameterTypes(tasks.map(parFileOf)));
  const summaries = new Map(tasks.map((task) => [task, helpSummary(helpSourceOf(task))]));
  writeFileSync("tasks/functions.generated.ts", taskFunctions(summaries));
  writeFontWidths();
  writeDocComments();
}

function writeDeclarations(): void {
  const options = [
    "--noCheck",
    "--noEmit",
    "false",
    "--declaration",
    "--emitDeclarationOnly",
    "--outDir",
    "dist/types",
  ];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...options], { stdio: ["ignore", 2, 2] });
}

generate();
await writeSimdBinary();
if (!process.argv.includes("--generate-only")) {
  rmSync("dist", { recursive: true, force: true });
  const sources = [...(await bundle(tasks)), ...(await writePlotAssets())];
  writeFileSync("dist/THIRD-PARTY-NOTICES.txt", thirdPartyNotices(sources));
  writeDeclarations();
}
