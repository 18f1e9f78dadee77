/** The parameters of tasks that write a frame for each one that they read. */
import { basename } from "node:path";
import { SaltParameterError } from "../../src/errors.ts";
import type { OutputFile } from "../../src/files/safe-write.ts";
import { expandHome, expandTemplate } from "../../src/files/templates.ts";
import { parseImageName } from "../../src/fits/image-name.ts";
import type { Par } from "../../src/runtime/task.ts";
import { checkedOutputs } from "./files.ts";

type FrameParameters = Pick<Par<"saltfpprep">, "images" | "outimages" | "outpref" | "clobber">;

/** The inputs, and an output for each. `outimages` wins over `outpref`. */
export function framesInAndOut(par: FrameParameters): { files: string[]; outfiles: string[]; outputs: OutputFile[] } {
  const files = expandTemplate(par.images);
  const outfiles = par.outimages ? expandTemplate(par.outimages) : prefixed(files, par.outpref);
  if (outfiles.length !== files.length) {
    throw new SaltParameterError(
      `images names ${files.length} and outimages ${outfiles.length}. Give an output for each image, or leave outimages empty and give outpref. If the shell expanded a wildcard, quote it.`,
    );
  }
  return { files, outfiles, outputs: checkedOutputs(outfiles, par) };
}

/** Outputs are not compressed, so they lose a suffix that says so. */
function prefixed(files: readonly string[], prefix: string | undefined): string[] {
  if (!prefix) throw new SaltParameterError("outimages and outpref are both empty. Give one of them.");
  return files.map((file) => expandHome(prefix) + basename(parseImageName(file).path).replace(/(\.(gz|fz))+$/, ""));
}
