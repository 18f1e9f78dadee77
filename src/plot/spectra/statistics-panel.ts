/** A spectrum with its mean, its standard deviation and its extremes. */
import type { Row } from "../../spectra/row.ts";
import type { SpectrumStatistics } from "../../spectra/statistics.ts";
import { COLOURS } from "../colours.ts";
import type { Layer, Panel } from "../figure.ts";
import { spectralValues } from "./row-axes.ts";
import { MODEL_STYLE, type RowPanelParts, rowPanel } from "./row-panel.ts";

export function statisticsPanel(
  row: Row,
  statistics: SpectrumStatistics,
  view: Pick<RowPanelParts, "x" | "mask">,
): Panel {
  const { x = spectralValues(row.header), mask } = view;
  const { count, mean, variance, min, max, minAbscissa, maxAbscissa } = statistics;
  const level = (y: number) => ({ kind: "line", x: [x[0], x[x.length - 1]], y: [y, y], ...MODEL_STYLE }) as const;
  const deviation = Math.sqrt(variance);
  const layers: Layer[] = [
    { ...level(mean), label: "Mean" },
    { ...level(mean - deviation), label: "± 1 σ", dash: "dashed" },
    { ...level(mean + deviation), dash: "dashed" },
    {
      kind: "points",
      x: [minAbscissa, maxAbscissa],
      y: [min, max],
      label: "Extremes",
      symbol: "circle",
      colour: COLOURS.blue,
    },
  ];
  const [meanText, deviationText] = [mean, deviation].map((value) =>
    `${value.toPrecision(4).replace(/^-/, "−")} ${row.header.fluxUnit}`.trim(),
  );
  const remark = count > 1 ? `mean ${meanText}, σ ${deviationText}` : undefined;
  return rowPanel(row, { x, mask, layers, remark });
}
