/** Turns each bundled script into code and bytecode in dist/code, and a small loader under its old name. */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Script } from "node:vm";
import { build } from "esbuild";
import { compile, compiledPaths } from "../cli/compiled-script.ts";
import { warmUp } from "./warm-up.ts";

const PARAMETERS = "require, module, exports, __filename, __dirname";
/** Only a script that Node has loaded itself can import an ES module, so the loader does that for the code. */
const IMPORT = /(await|return|=>)\s*import\(/g;
const LOADER = `require("./src/cli/compiled-script.ts").compile(__filename).runInThisContext()(LOADER_ARGUMENTS);`;

export async function precompile(names: readonly string[]): Promise<void> {
  const { outputFiles } = await build({
    stdin: { contents: LOADER, resolveDir: process.cwd() },
    bundle: true,
    platform: "node",
    write: false,
  });
  // The bundler would rename these.
  const loader = outputFiles[0].text.replace("LOADER_ARGUMENTS", `${PARAMETERS}, (name) => import(name)`);
  mkdirSync("dist/code");
  for (const script of names.map((name) => `dist/${name}.cjs`)) {
    const text = readFileSync(script, "utf8").replace(IMPORT, "$1 importModule(");
    if (/[^.\w]import\(/.test(text)) continue;
    writeFileSync(compiledPaths(script).code, `(function (${PARAMETERS}, importModule) {${inAscii(text)}\n})`);
    saveBytecode(script, compile(script));
    writeFileSync(script, loader);
  }
  await warmUp(saveBytecode);
}

/** This must not wait: V8 discards the bytecode of functions that have not run lately. */
function saveBytecode(path: string, script: Script): void {
  writeFileSync(compiledPaths(path).bytecode, script.createCachedData());
}

/** One character beyond ASCII, even in a comment, would double the memory that the text takes. */
function inAscii(text: string): string {
  return text.replace(/[\u0080-\uffff]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
