/** The parameters of saltfpsim that ask for a whole night. */
import { SaltParameterError } from "../../src/errors.ts";
import { type Exposure, type NightOptions, simulateNight } from "../../src/fabry-perot/simulate/night.ts";
import type { RingFrameOptions } from "../../src/fabry-perot/simulate/rings.ts";
import { writeText } from "../../src/files/safe-write.ts";
import { writeExposure, writeTruth } from "../../src/formats/fabry-perot/simulated-night.ts";
import type { Par } from "../../src/runtime/task.ts";
import type { TaskLog } from "../../src/runtime/task-log.ts";
import { checkedOutputs, outputFile } from "./files.ts";

export interface NightReport {
  /** `A` is the true zero point, and `wave` is the lamp's line. */
  readonly frames: { file: string; kind: Exposure["kind"]; z: number; A: number; wave: number | undefined }[];
  readonly truth: string;
  readonly B: number;
  readonly F: number;
  readonly xc: number;
  readonly yc: number;
}

/** Write the frames, the lists that name them, and the true maps. */
export function writeNight(
  prefixes: readonly string[],
  lamp: Omit<RingFrameOptions, "radius">,
  par: Par<"saltfpsim">,
  log: TaskLog,
): NightReport {
  if (prefixes.length > 1)
    throw new SaltParameterError(
      "With night=yes, outimages is the prefix of the names. Give one, such as raw/ or n1_.",
    );
  const [prefix] = prefixes;
  const options: NightOptions = {
    ...lamp,
    wavelengthsAngstrom: [...new Set([...par.waves, par.lamp2])],
    radii: par.radius,
    driftAngstromPerHour: par.drift,
    scanFrames: par.nscan,
    restAngstrom: par.line,
    systemicKms: par.systemic,
    rotationKms: par.vrot,
    galaxyPeak: par.galaxy,
    skyPeak: par.sky,
  };
  const night = simulateNight(options);
  const counts = { arc: 0, ring: 0, scan: 0 };
  const frames = night.exposures.map(({ kind, z, zeroPointAngstrom, lampAngstrom }) => {
    const file = `${prefix}${kind}${String(++counts[kind]).padStart(3, "0")}.fits`;
    return { file, kind, z, A: zeroPointAngstrom, wave: lampAngstrom };
  });
  const lists = Object.keys(counts).flatMap((kind) => {
    const own = frames.filter((frame) => frame.kind === kind);
    const names = { path: `${prefix}${kind}.lis`, lines: own.map(({ file }) => file) };
    return kind === "scan"
      ? [names]
      : [names, { path: `${prefix}${kind}waves.lis`, lines: own.map(({ wave }) => `${wave}`) }];
  });
  const truth = `${prefix}truth.fits`;
  const outputs = checkedOutputs([...frames.map(({ file }) => file), ...lists.map(({ path }) => path), truth], par);

  for (const index of frames.keys()) {
    writeExposure(outputs[index], night, index, options, log.history);
    log.progress(index + 1, frames.length);
  }
  for (const { path, lines } of lists) writeText(outputFile(path, par), `${lines.join("\n")}\n`);
  writeTruth(outputFile(truth, par), night, options, log.history);

  const { etalon, axis } = night;
  const [B, F] = [etalon.b, etalon.f / par.binning];
  for (const [kind, count] of Object.entries(counts)) log.summary(`${prefix}${kind}.lis: ${count} frames`);
  const zeroPoints = `${frames[0].A.toFixed(4)} to ${frames[frames.length - 1].A.toFixed(4)}`;
  log.summary(`${truth}: the galaxy. A is ${zeroPoints}, B ${B}, F ${F}, and the centre ${axis.x} ${axis.y}`);
  return { frames, truth, B, F, xc: axis.x, yc: axis.y };
}
