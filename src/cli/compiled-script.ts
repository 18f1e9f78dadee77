/** Runs a bundle from the bytecode that the build made of it, which spares each thread the parsing of the whole. */
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Script } from "node:vm";

/** Where a script's code lies, as ASCII text of one function, and its bytecode, which suits only one build of Node. */
export function compiledPaths(script: string): { code: string; bytecode: string } {
  const stem = join(dirname(script), "code", basename(script, ".cjs"));
  return { code: `${stem}.js`, bytecode: `${stem}.${process.version}-${process.platform}-${process.arch}` };
}

/** Without bytecode that V8 accepts, the code is parsed as usual. */
export function compile(script: string): Script {
  const { code, bytecode } = compiledPaths(script);
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  return new Script(readFileSync(code, "latin1"), { filename: code, cachedData });
}
