import type { VNode } from 'preact';
import type { Vector3 } from '../../client-sdk/index.js';
import { planeOf } from '../geometry/plane.js';
import { moved } from '../geometry/vector.js';
import { activeToolId, activeView, isCrosshairPicked } from '../state/layout.js';
import { crosshairTool, GAP_PIXELS, handlesOf, lineOf } from '../tools/crosshair.js';
import { VIEW_COLORS, type View } from '../views/view.js';
import type { Overlay, OverlayProps } from './overlay.js';

/** The lines end this many CSS pixels inside the view, clear of the orientation letters. */
const INSET = 26;

function PlaneLine({ study: { planes }, view, picture, other }: OverlayProps & { other: View }): VNode {
  const [center, along] = [planes.crosshair.value, lineOf(other, view)];
  const { normal, thicknessMm } = planeOf(other.params.value);
  const place = picture.project(center)!;
  const farMm = (Math.hypot(place.x, place.y) + picture.width + picture.height) * picture.mmPerPixel;
  const segment = (through: Vector3, ...ends: [fromMm: number, toMm: number]): string =>
    `M${ends
      .map((mm) => picture.project(moved(through, along, mm))!)
      .map(({ x, y }) => `${x},${y}`)
      .join('L')}`;
  const gapMm = GAP_PIXELS * picture.mmPerPixel;
  const line = segment(center, gapMm, farMm) + segment(center, -gapMm, -farMm);
  const faces = [0.5, -0.5].map((side) => segment(moved(center, normal, side * thicknessMm), -farMm, farMm));
  const canTurn = activeToolId.value === crosshairTool.id && (view.pointer.value || activeView.value === view.id);
  const color = VIEW_COLORS[other.id];
  return (
    <g data-plane={other.id} stroke={color} fill="none">
      <path d={line} stroke="#000" stroke-opacity={0.3} stroke-width={2.5} />
      <path d={line} stroke-opacity={canTurn ? 1 : 0.75} />
      {thicknessMm > 0 && <path d={faces.join('')} stroke-opacity={0.7} stroke-dasharray="3 5" />}
      {canTurn &&
        handlesOf(other, view, planes)
          .map((handle) => picture.project(handle)!)
          .map(({ x, y }, at) => (
            <circle key={at} cx={x} cy={y} r={4.5} fill={color} stroke="#000" stroke-opacity={0.6} />
          ))}
    </g>
  );
}

/** In a slice, the lines of the other two planes. In 3D, a ring where they meet, after a click or while a slice is in use. */
export const Crosshairs: Overlay = (props) => {
  const { study, view, picture } = props;
  if (!view.isSlice) {
    const place =
      (activeView.value !== '3d' || isCrosshairPicked.value) && picture.project(study.planes.crosshair.value);
    if (!place) return null;
    return (
      <g fill="none">
        <circle cx={place.x} cy={place.y} r={6} stroke="#000" stroke-opacity={0.6} stroke-width={3.5} />
        <circle cx={place.x} cy={place.y} r={6} stroke="#7cc4ff" stroke-width={1.5} />
      </g>
    );
  }
  const [width, height] = [picture.width, picture.height].map((side) => Math.max(side - 2 * INSET, 0));
  return (
    <svg
      data-overlay="crosshairs"
      x={INSET}
      y={INSET}
      {...{ width, height }}
      viewBox={`${INSET} ${INSET} ${width} ${height}`}
    >
      {study.planes.others(view).map((other) => (
        <PlaneLine key={other.id} {...props} other={other} />
      ))}
    </svg>
  );
};
