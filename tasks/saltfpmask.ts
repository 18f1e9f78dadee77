import { SaltFitError, SaltParameterError } from "../src/errors.ts";
import { annulusMean, fillOutside } from "../src/fabry-perot/aperture.ts";
import { type ApertureFit, fitAperture } from "../src/fabry-perot/calibration/fit-aperture.ts";
import type { Frame } from "../src/fabry-perot/frame.ts";
import { apertureCards } from "../src/formats/fabry-perot/rss-aperture.ts";
import { copyFrame } from "../src/formats/fabry-perot/rss-copy.ts";
import { readFrame } from "../src/formats/fabry-perot/rss-frame.ts";
import { defineTask, type Par } from "../src/runtime/task.ts";
import { framePlot } from "./common/frame-plots.ts";
import { framesInAndOut } from "./common/frames.ts";
import { plotterOf } from "./common/plot.ts";

/** Fill the pixels outside the aperture of each image. */
export default defineTask("saltfpmask", async (par, log) => {
  if (par.maskmethod === "region" && par.radi >= par.rado) {
    throw new SaltParameterError(`radi is ${par.radi} and rado ${par.rado}. Give a rado above radi.`);
  }
  const { files, outputs, outfiles } = framesInAndOut(par);
  const plot = await framePlot(plotterOf(par, log, outfiles), files.length);

  const images = log.each(files, (file, index) => {
    const frame = readFrame(file);
    const aperture = apertureOf(frame, par);
    const { x, y, radius, errors, edge } = aperture;
    const value =
      par.maskmethod === "region" ? annulusMean(frame, aperture, par.radi, par.rado) : (par.maskvalue ?? Number.NaN);
    let masked = 0;
    copyFrame(file, outputs[index], {
      history: log.history,
      cards: apertureCards(aperture),
      pixels(values): void {
        masked = fillOutside(values, frame.width, aperture, value);
        if (masked === values.length)
          throw new SaltFitError("the aperture holds none of its pixels. Check axc, ayc and arad.");
      },
    });
    const outfile = outfiles[index];
    const circle = `axc=${x.toFixed(2)} ayc=${y.toFixed(2)} arad=${radius.toFixed(2)}`;
    log.summary(`${file} -> ${outfile}: ${masked} pixels outside ${circle} set to ${Number(value.toPrecision(7))}`);
    plot?.add(plot.panels.aperturePanel(file, frame, aperture, edge));
    return {
      file,
      outfile,
      axc: x,
      ayc: y,
      arad: radius,
      axc_err: errors.x,
      ayc_err: errors.y,
      arad_err: errors.radius,
      value,
      masked,
    };
  });
  await plot?.present("Aperture");
  return { images };
});

function apertureOf(frame: Frame, { axc, ayc, arad }: Par<"saltfpmask">): ApertureFit {
  const fit = fitAperture(frame, { x: axc, y: ayc, radius: arad });
  if (fit) return fit;
  throw new SaltFitError(
    "no circular edge parts the lit field from the dark. Give axc, ayc and arad, as fitted on a ring frame or a flat.",
  );
}
