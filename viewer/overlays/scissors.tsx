import { labelsOf } from '../state/labels.js';
import { Stroke, type Overlay } from './overlay.js';

export const ScissorsLoop: Overlay = ({ study, view, picture }) => {
  const outline = labelsOf(study).outline.value;
  if (view.isSlice || outline.length < 2) return null;
  const scale = picture.width / view.params.value.renderImageSize.width;
  const points = [...outline, outline[0]!].map(({ x, y }) => ({ x: x * scale, y: y * scale }));
  return (
    <g data-overlay="scissors">
      <polygon points={points.map(({ x, y }) => `${x},${y}`).join(' ')} fill="#7cc4ff" fill-opacity={0.18} />
      <Stroke points={points} color="#7cc4ff" width={1.5} />
    </g>
  );
};
