/** The names of vertical markers, upright above the frame and pushed apart. */
import { COLOURS } from "../colours.ts";
import { type Frame, isInside, pageX, type Shape } from "../drawing.ts";
import type { Layer, MarkersLayer } from "../figure.ts";
import { CAP_HEIGHT, fitted, textWidth } from "./text.ts";

const SIZE = 7;
const SPACING = 8.5;
const LEADER = 7;
const LONGEST = 80;

function namedMarkers(layers: readonly Layer[]): MarkersLayer["markers"] {
  return layers.flatMap((layer) => (layer.kind === "markers" ? layer.markers : [])).filter(({ text }) => text);
}

export function markerNamesHeight(layers: readonly Layer[]): number {
  const widest = namedMarkers(layers).reduce((most, { text }) => Math.max(most, textWidth(text, SIZE)), 0);
  return widest && LEADER + Math.min(LONGEST, widest) + 3;
}

/** Where there is no room for all, one name stands for its neighbours too, and says how many they are. */
export function markerNames(frame: Frame, layers: readonly Layer[]): Shape[] {
  const { left, top, width } = frame.box;
  const shown = namedMarkers(layers)
    .map(({ x, text }) => ({ x: pageX(frame, x), text }))
    .filter(({ x }) => isInside(frame.box, x, top))
    .sort((a, b) => a.x - b.x);
  const share = Math.ceil(shown.length / Math.max(1, Math.floor(width / SPACING)));
  const names = shown.flatMap(({ x, text }, index) => {
    const others = Math.min(share, shown.length - index) - 1;
    return index % share === 0 ? [{ x, text: others > 0 ? `${text} +${others}` : text }] : [];
  });
  const places = names.map(({ x }) => x);
  for (let at = 1; at < places.length; at++) places[at] = Math.max(places[at], places[at - 1] + SPACING);
  for (let at = places.length - 1; at >= 0; at--) {
    places[at] = Math.min(places[at], at + 1 < places.length ? places[at + 1] - SPACING : left + width);
  }
  const room = markerNamesHeight(layers) - LEADER - 2;
  return names.flatMap(({ x, text }, at): Shape[] => {
    const start = { x: places[at] + (CAP_HEIGHT * SIZE) / 2, y: top - LEADER - 1.5 };
    return [
      { kind: "stroke", lines: [[x, top, places[at], top - LEADER]], colour: COLOURS.grey, width: 0.4 },
      fitted({ ...start, text, size: SIZE, anchor: "start", upright: true }, room),
    ];
  });
}
