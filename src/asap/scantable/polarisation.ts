/** Corrections of polarisation phase. */
import { convertPolarisations, type PolarisationOptions } from "../../spectra/polarisation/convert.ts";
import type { Call } from "../calling/calls.ts";
import { real } from "../calling/checks.ts";
import { required } from "../calling/parameters.ts";
import { ALLAXES, changedAt, changing } from "./changes.ts";
import type { Contents } from "./contents.ts";

const ROTATION = [required("angle", real), ALLAXES] as const;

/** A rotation mixes the products, so of the cursor only the beam and IF count. */
function rotated(contents: Contents, allaxes: boolean, turn: Omit<PolarisationOptions, "warn">, call: Call): Contents {
  const { beam, ifNumber } = contents.atCursor();
  const places = contents.spectra.flatMap(({ header }, place) =>
    allaxes || (header.beam === beam && header.ifNumber === ifNumber) ? place : [],
  );
  return contents.after(
    call,
    changedAt(contents, places, (rows) => convertPolarisations(rows, { ...turn, warn: call.warn })),
  );
}

export const polarisationMethods = {
  /** Multiply Re XY + i Im XY by exp(i angle), with `angle` in degrees. It is always in situ, so calls add up. */
  rotate_xyphase: changing("rotate_xyphase", ROTATION, (contents, { angle, allaxes }, call) =>
    rotated(contents, allaxes, { xyPhaseDeg: angle }, call),
  ),

  /** Turn the position angle by `angle` degrees: Q + iU times exp(2i angle). It is always in situ, so calls add up. */
  rotate_linpolphase: changing("rotate_linpolphase", ROTATION, (contents, { angle, allaxes }, call) =>
    rotated(contents, allaxes, { linearPhaseDeg: angle }, call),
  ),
};
