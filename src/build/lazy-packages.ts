/** Makes a command load a package when it first uses it, as most runs use none of them. */
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Plugin } from "esbuild";

/** Node has loaded these before a command starts. */
const PRESENT = /^node:(events|fs|path|url|util|vm|worker_threads)$/;

/** A package's named imports become getters. One whose default is imported loads at the start, as usual. */
export const lazyPackages: Plugin = {
  name: "lazy-packages",
  setup({ onResolve, onLoad }): void {
    onResolve({ filter: /^[^./]/, namespace: "file" }, ({ path, importer, kind }) => {
      if (kind !== "import-statement" || importer.includes("node_modules") || PRESENT.test(path)) return undefined;
      const names = namedImports(readFileSync(importer, "utf8"), path);
      if (names.length === 0) return undefined;
      const contents = `export { ${names} } from "${path}";`;
      return { path: `${path}#${names}`, namespace: "getters", pluginData: { names, contents, importer } };
    });
    onLoad({ filter: /./, namespace: "getters" }, ({ pluginData }) => {
      const getters = pluginData.names.map((name: string) => `get ${name}() { return require("used").${name}; }`);
      return { contents: `module.exports = { ${getters} };`, pluginData };
    });
    // Between the getters and the package lies a module that names what is used, so that the rest is left out.
    onResolve({ filter: /^used$/, namespace: "getters" }, ({ importer, pluginData }) => ({
      path: importer,
      namespace: "used",
      pluginData,
    }));
    onLoad({ filter: /./, namespace: "used" }, ({ pluginData: { contents, importer } }) => ({
      contents,
      resolveDir: dirname(importer),
    }));
  },
};

function namedImports(source: string, name: string): string[] {
  const list = [...source.matchAll(/^import \{([^}]*)\} from "(.*)";$/gm)].find((match) => match[2] === name)?.[1];
  const items = list?.split(",").map((item) => item.trim()) ?? [];
  return items.filter((item) => item !== "" && !item.startsWith("type ")).map((item) => item.split(" ")[0]);
}
