import type { VNode } from 'preact';
import type { ScreenPoint } from '../../client-sdk/index.js';
import type { Face } from '../geometry/box.js';
import { cropOf } from '../state/crop.js';
import { activeToolId } from '../state/layout.js';
import { cropTool, facesAt } from '../tools/crop.js';
import { Stroke, type Overlay, type OverlayProps } from './overlay.js';

const [COLOR, HELD_COLOR] = ['#7cc4ff', '#ffffff'];
const HANDLE_PIXELS = 8;

const pathOf = (points: ScreenPoint[]): string => `M${points.map(({ x, y }) => `${x},${y}`).join('L')}`;

function Wires({ study, picture }: OverlayProps): VNode {
  const wires = cropOf(study).box.value.outline.map((ends) => ends.map((end) => picture.project(end)));
  const inFront = wires.filter((ends): ends is ScreenPoint[] => !ends.includes(null));
  return <path data-overlay="crop" d={inFront.map(pathOf).join('')} fill="none" stroke={COLOR} stroke-opacity={0.7} />;
}

function Section({ study, view, picture, isInHand }: OverlayProps & { isInHand: boolean }): VNode {
  const crop = cropOf(study);
  const { edges, isMissed } = crop.sectionIn(picture);
  const border = `${pathOf(edges.map(({ from }) => picture.project(from)!))}Z`;
  if (!isInHand) {
    const d = isMissed ? '' : border;
    return <path data-overlay="crop" d={d} fill="none" stroke={COLOR} stroke-opacity={0.6} stroke-dasharray="5 4" />;
  }
  const [held, pointer] = [crop.held.value, view.pointer.value];
  const marked = held.length > 0 || !pointer ? held : facesAt(pointer, picture, study);
  const colorOf = ({ axis, end }: Face): string =>
    marked.some((face) => face.axis === axis && face.end === end) ? HELD_COLOR : COLOR;
  const everything = `M0,0H${picture.width}V${picture.height}H0Z`;
  return (
    <g data-overlay="crop">
      <path d={isMissed ? everything : everything + border} fill-rule="evenodd" fill-opacity={0.45} />
      {edges.map(({ face, from, to }, at) => {
        const [start, end, color] = [picture.project(from)!, picture.project(to)!, colorOf(face)];
        const corner = { x: (start.x + end.x - HANDLE_PIXELS) / 2, y: (start.y + end.y - HANDLE_PIXELS) / 2 };
        return (
          <g key={at}>
            <g stroke-dasharray={isMissed ? '5 6' : undefined}>
              <Stroke points={[start, end]} color={color} />
            </g>
            <rect {...corner} width={HANDLE_PIXELS} height={HANDLE_PIXELS} rx={2} fill={color} stroke="#000" />
          </g>
        );
      })}
    </g>
  );
}

/** With the crop tool, the box and its handles. Without, only a dashed line in the slices that says what 3D leaves out. */
export const CropBox: Overlay = (props) => {
  const isInHand = activeToolId.value === cropTool.id;
  if (!props.view.isSlice) return isInHand ? <Wires {...props} /> : null;
  return isInHand || cropOf(props.study).isOn.value ? <Section {...props} isInHand={isInHand} /> : null;
};
