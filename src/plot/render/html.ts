/** One page that needs nothing else: the figure as data, and the viewer that draws it. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type PageState, packedState } from "../view/protocol.ts";
import { assetPath, svgStyle } from "./assets.ts";
import { fontDefinition } from "./postscript-font.ts";
import { escapeMarkup } from "./svg.ts";

export function* renderHtml(state: PageState): Generator<string> {
  const { figure, live } = state;
  const script = readFileSync(assetPath("viewer.js"), "utf8");
  const policy =
    `default-src 'none'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'; ` +
    `style-src 'unsafe-inline'; font-src data:; img-src data: blob:; connect-src ${live ? "'self'" : "'none'"}`;
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeMarkup(figure.title ?? figure.panels[0]?.title ?? "ringline")}</title>
<style id="svg-style">${svgStyle()}</style>
<style>${readFileSync(assetPath("viewer.css"), "utf8")}</style>
</head>
<body>
<nav id="toolbar" aria-label="Plot controls"></nav>
<footer><span id="status" role="status"></span><output id="coordinates"></output></footer>
<main id="plot"><noscript>This plot is drawn by JavaScript, which is switched off.</noscript></main>
<div id="rubber-band" hidden></div>
<div id="postscript-font" hidden>${escapeMarkup(fontDefinition(figure))}</div>
<script id="state" type="application/json">`;
  yield* packedState(state);
  yield `</script>
<script>${script}</script>
</body>
</html>
`;
}
