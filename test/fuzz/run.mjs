/**
 * npm run fuzz [-- TARGET... seconds=N seed=N]: tries each target for some seconds of processor time, in a process
 * with a small heap and a watchdog. Trials are numbered from `seed`, so `seed=N seconds=0` repeats trial N alone.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { buildSync } from "esbuild";

const HEAP_MB = 256;
const SILENCE_MS = 60_000;
const MAX_SHOWN_CHARACTERS = 200;

const words = process.argv.slice(2);
const setting = (name, fallback) =>
  Number(words.find((word) => word.startsWith(`${name}=`))?.split("=")[1] ?? fallback);
const [seconds, firstSeed] = [setting("seconds", 10), setting("seed", Math.floor(Math.random() * 1e9))];
const kept = join(tmpdir(), "ringline-fuzz");
const outfile = "node_modules/.cache/ringline-fuzz.mjs";

/** Runs campaign.ts, and says how it ended unless that was in good order. */
async function launch(options, listen) {
  const flags = [`--max-old-space-size=${HEAP_MB}`, "--enable-source-maps"];
  const stdio = ["ignore", "ignore", "pipe", "pipe"];
  const child = spawn(process.execPath, [...flags, outfile, ...options.map((each) => JSON.stringify(each))], { stdio });
  const watchdog = setTimeout(() => child.kill("SIGKILL"), SILENCE_MS);
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  createInterface(child.stdio[3]).on("line", (line) => {
    watchdog.refresh();
    listen(JSON.parse(line));
  });
  const [status] = await once(child, "close");
  clearTimeout(watchdog);
  return status === 0 ? undefined : child.killed ? "It hung." : `It crashed.\n${errors}`;
}

function report(name, seed, fault) {
  const lines = fault.split("\n").map((line) => `  ${line.slice(0, MAX_SHOWN_CHARACTERS)}`);
  console.log(`${name} seed=${seed}, kept in ${join(kept, `${name}-${seed}`)}\n${lines.slice(0, 12).join("\n")}`);
  process.exitCode = 1;
}

/** After a hang or a crash, a new process goes on with the next trial. */
async function tryTarget(name) {
  const counts = { read: 0, refused: 0, faults: 0 };
  for (let [seed, leftS] = [firstSeed, seconds]; leftS >= 0; ) {
    const folder = mkdtempSync(join(tmpdir(), "ringline-"));
    let trial;
    const death = await launch([{ name, folder, kept, firstSeed: seed, seconds: leftS }], (message) => {
      if (message.sample) trial = message;
      else counts[Object.hasOwn(counts, message.outcome) ? message.outcome : "faults"]++;
      if (message.isNew) report(name, trial.seed, message.outcome);
    });
    if (death && trial) {
      cpSync(trial.sample, join(kept, `${name}-${trial.seed}`, basename(trial.sample)), { recursive: true });
    }
    rmSync(folder, { recursive: true, force: true });
    if (death) report(name, trial?.seed ?? seed, death);
    counts.faults += Number(death !== undefined);
    if (!death || !trial) break;
    [seed, leftS] = [trial.seed + 1, leftS - trial.spentS - 1];
  }
  return counts;
}

const bundling = { bundle: true, platform: "node", format: "esm", packages: "external", sourcemap: true };
buildSync({ entryPoints: ["test/fuzz/campaign.ts"], outfile, ...bundling });
let known = [];
const failure = await launch([], ({ names }) => {
  known = names;
});
const chosen = words.filter((word) => !/^(seconds|seed)=[\d.]+$/.test(word));
if (failure || !chosen.every((name) => known.includes(name))) {
  console.error(failure ?? `Give seconds=N, seed=N, or some of the targets: ${known.join(" ")}`);
  process.exit(2);
}
console.log(`From seed=${firstSeed}, for ${seconds} s a target`);
for (const name of chosen.length > 0 ? chosen : known) {
  const { read, refused, faults } = await tryTarget(name);
  console.log(
    `${name.padEnd(10)} ${read + refused + faults} inputs: ${read} read, ${refused} refused, ${faults} faults`,
  );
}
