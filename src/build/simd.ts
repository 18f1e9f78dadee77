/** Compiles the AssemblyScript loops into a TypeScript module, so that every bundle carries them. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

const FOLDER = "src/numeric/simd/assembly";
const SOURCE = `${FOLDER}/index.ts`;
const OUTPUT = "src/numeric/simd/binary.generated.ts";
/** The loops have no allocator or stack of their own, so all but the start of the memory is the caller's. */
const OPTIONS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--importMemory", "--noExportMemory"];

/** The compiler takes seconds to load, so it runs only when something has changed. */
export async function writeSimdBinary(): Promise<void> {
  const sources = readdirSync(FOLDER).map((name) => `${FOLDER}/${name}`);
  const inputs = [...sources, "src/build/simd.ts", "node_modules/assemblyscript/package.json"].map((file) =>
    readFileSync(file, "utf8"),
  );
  const digest = createHash("sha256").update(inputs.join()).digest("hex");
  const notice = `// Generated from assembly/ by the build. Do not edit.\n// ${digest}\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, "utf8").startsWith(notice)) return;

  const { main } = await import("assemblyscript/asc");
  const { error, stderr } = await main([SOURCE, "--outFile", "loops.wasm", ...OPTIONS], {
    writeFile: (_, bytes) =>
      writeFileSync(OUTPUT, `${notice}export const BASE64: string = "${Buffer.from(bytes).toString("base64")}";\n`),
  });
  if (error) throw new Error(`${SOURCE} does not compile:\n${stderr.toString()}`);
}
