/** The parameters that convert polarisation products. */
import { SaltParameterError } from "../../src/errors.ts";
import { convertPolarisations } from "../../src/spectra/polarisation/convert.ts";
import { type PolarisationType, parseProduct } from "../../src/spectra/polarisation/products.ts";
import type { Rows, Warn } from "../../src/spectra/rows.ts";

interface PolarisationParameters {
  readonly poltype?: PolarisationType;
  readonly products?: readonly string[];
  readonly xyphase?: number;
  readonly linpolphase?: number;
  readonly parallactic?: boolean;
  readonly stokesnorm: "mean" | "sum";
  readonly polaverage?: boolean;
}

type Conversion = (rows: Rows, history: readonly string[]) => Rows;

/** Check the parameters, and give the conversion that they ask for. */
export function polarisationConversion(par: PolarisationParameters, warn: Warn): Conversion {
  const { poltype, products, xyphase, linpolphase, parallactic, stokesnorm } = par;
  if (poltype && products) throw new SaltParameterError("products and poltype both choose the products. Give one.");
  const to = products ? [...new Set(products.map(parseProduct))] : poltype;
  if (!to && !xyphase && !linpolphase && !parallactic) {
    if (stokesnorm === "sum") warn("stokesnorm has no effect unless the products are converted.");
    return (rows) => rows;
  }
  if (par.polaverage) {
    throw new SaltParameterError("polaverage leaves only Stokes I, so there is nothing to convert. Leave it out.");
  }
  return (rows, history) => {
    if (stokesnorm === "mean" && holdsSummedStokes(rows, history) && to && to !== "stokes" && to !== "linpol") {
      warn("By its history, the input's Stokes products were made with stokesnorm=sum. If so, give that again.");
    }
    if (parallactic && history.some((entry) => / parallactic=[yt1]/i.test(entry))) {
      warn("By its history, the input was already turned by the parallactic angle. It is now turned twice.");
    }
    const turns = { xyPhaseDeg: xyphase, linearPhaseDeg: linpolphase, parallactic };
    return convertPolarisations(rows, { to, ...turns, stokesNorm: stokesnorm, warn });
  };
}

function holdsSummedStokes(rows: Rows, history: readonly string[]): boolean {
  return rows.header(0).polarisation === "I" && history.some((entry) => / stokesnorm=s/i.test(entry));
}
