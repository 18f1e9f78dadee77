/** The built commands, run as a user would: in an empty folder, with an empty home and no terminal. */
import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { scratch } from "./scratch.ts";

export const project = resolve(import.meta.dirname, "../..");

export function shell() {
  const root = scratch();
  const [bin, home, cwd] = ["bin", "home", "job"].map((name) => join(root, name));
  for (const folder of [bin, home, cwd]) mkdirSync(folder);
  const manifest = JSON.parse(readFileSync(join(project, "package.json"), "utf8"));
  for (const [name, path] of Object.entries<string>(manifest.bin)) symlinkSync(join(project, path), join(bin, name));
  mkdirSync(join(root, "node_modules"));
  symlinkSync(project, join(root, "node_modules/ringline"));
  const { NODE_EXTRA_CA_CERTS: _slowToLoad, DISPLAY: _none, ...inherited } = process.env;
  const env = { ...inherited, PATH: `${bin}:${process.env.PATH}`, HOME: home, XDG_CONFIG_HOME: join(home, ".config") };

  /** Run a line of bash. */
  const run = (line: string) => spawnSync("bash", ["-ec", line], { cwd, env, encoding: "utf8", maxBuffer: 1 << 28 });
  /** Run a line that must succeed, and return its standard output. */
  const ok = (line: string) => {
    const { status, stdout, stderr } = run(line);
    expect(status, `${line}\n${stderr}`).toBe(0);
    return stdout;
  };
  return {
    cwd,
    home,
    run,
    ok,
    json: (line: string) => JSON.parse(ok(`${line} json=yes`)),
    /** Run a line that must fail with `status` and no stack, and return its standard error. */
    fails(line: string, status = 1) {
      const done = run(line);
      expect(done.status, `${line}\n${done.stderr}`).toBe(status);
      expect(done.stderr).not.toMatch(/^\s+at .*:\d+/m);
      return done.stderr;
    },
    start: (command: string, ...words: string[]) => spawn(command, words, { cwd, env }),
    path: (name: string) => join(cwd, name),
    read: (name: string) => readFileSync(join(cwd, name), "utf8"),
    write: (name: string, content: string | Uint8Array) => writeFileSync(join(cwd, name), content),
    files: () => readdirSync(cwd).sort(),
  };
}
