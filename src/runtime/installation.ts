/** The installed package: its version, and each task's .par and .hlp. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type ParFile, parsePar } from "./parameters/par-file.ts";

/** This module runs from src/ in the tests and from dist/ elsewhere. */
function findRoot(folder: string): string {
  if (existsSync(join(folder, "package.json")) && existsSync(join(folder, "par"))) return folder;
  if (dirname(folder) === folder) throw new Error("ringline's par folder is missing; install the package again");
  return findRoot(dirname(folder));
}

const root = findRoot(dirname(fileURLToPath(import.meta.url)));

function packageFile(path: string): string {
  return readFileSync(join(root, path), "utf8");
}

export function version(): string {
  return JSON.parse(packageFile("package.json")).version;
}

export function taskNames(): string[] {
  return readdirSync(join(root, "par"))
    .filter((name) => name.endsWith(".par"))
    .map((name) => name.slice(0, -".par".length))
    .sort();
}

export function parFileOf(task: string): ParFile {
  return parsePar(packageFile(`par/${task}.par`), task);
}

export function helpSourceOf(task: string): string {
  return packageFile(`doc/${task}.hlp`);
}
