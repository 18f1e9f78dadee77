/** The parameters that say what sdflag changes. */
import { SaltError, SaltParameterError } from "../../src/errors.ts";
import type { Par } from "../../src/runtime/task.ts";
import { abscissaOf } from "../../src/spectra/axes/abscissa.ts";
import { channelMask, type Range } from "../../src/spectra/axes/mask.ts";
import type { Clip, FlagTarget } from "../../src/spectra/flags.ts";
import type { RowHeader } from "../../src/spectra/row.ts";
import { eachHeader, type Rows, type Warn } from "../../src/spectra/rows.ts";

type FlagParameters = Par<"sdflag">;
type TargetOf = (selected: Rows, ranges: readonly Range[] | undefined, warn: Warn) => FlagTarget;

/** Check the parameters, and give what makes the target from the ranges that were typed or drawn. */
export function flagTarget(par: FlagParameters): TargetOf {
  const { flagrow, maskflag, interactive, flagmode } = par;
  const clip = clipOf(par);
  const byChannel = Boolean(maskflag || clip || interactive);
  if (flagrow && byChannel) {
    throw new SaltParameterError("flagrow changes whole rows. To change channels in some rows, give rowlist instead.");
  }
  if (flagrow && par.rowlist) throw new SaltParameterError("flagrow and rowlist both choose the rows. Give one.");
  const selects = [par.scanlist, par.field, par.iflist, par.pollist, par.beamlist, par.rowlist, flagrow].some(Boolean);
  if (flagmode === "flag" && !byChannel && !selects) {
    throw new SaltParameterError(
      "Say what to flag: give maskflag, flagrow, clipminmax, interactive=yes or a selection.",
    );
  }
  if (flagrow || (flagmode === "flag" && !byChannel)) return () => ({ kind: "rows" });
  return (selected, ranges, warn) => ({ kind: "channels", clip, mask: ranges && maskOf(selected, ranges, warn) });
}

function clipOf({ clip, clipminmax, clipoutside }: FlagParameters): Clip | undefined {
  if (!clip && !clipminmax && clipoutside) return undefined;
  if (clipminmax?.length !== 2) throw new SaltParameterError("Clipping needs two limits, as in clipminmax=[-1,5].");
  return { low: Math.min(...clipminmax), high: Math.max(...clipminmax), outside: clipoutside };
}

/** Interference lies in some IFs only, so it is an error only if the ranges miss every row. */
function maskOf(selected: Rows, ranges: readonly Range[], warn: Warn): (header: RowHeader) => Uint8Array {
  const maskOrMiss = (header: RowHeader): Uint8Array | SaltError => {
    // An axis that cannot be computed is no miss, and fails here.
    abscissaOf(header);
    try {
      return channelMask(header, ranges);
    } catch (error) {
      if (error instanceof SaltError) return error;
      throw error;
    }
  };
  let isHit = false;
  for (const header of eachHeader(selected)) {
    isHit = maskOrMiss(header) instanceof Uint8Array;
    if (isHit) break;
  }
  if (!isHit) throw maskOrMiss(selected.header(0));
  return (header) => {
    const mask = maskOrMiss(header);
    if (mask instanceof Uint8Array) return mask;
    warn(`maskflag holds no channel of some spectra in IF ${header.ifNumber}, which stay as they are.`);
    return new Uint8Array(header.axis.channels);
  };
}
