import { formatNumber } from '../../ui-kit/numbers.js';
import { isTiny, Label, MARGIN, Stroke, type Overlay } from './overlay.js';

const LONGEST_PIXELS = 130;

/** The largest of 1, 2, 5, 10, 20 and so on that is no more than a limit. */
function roundLength(limit: number): number {
  const decade = 10 ** Math.floor(Math.log10(limit));
  return decade * ([5, 2].find((factor) => factor * decade <= limit) ?? 1);
}

/** There is none in perspective, where the scale changes with depth. */
export const ScaleBar: Overlay = ({ picture }) => {
  if (picture.params.renderType === 'perspective' || isTiny(picture)) return null;
  const mm = roundLength(Math.min(LONGEST_PIXELS, picture.width * 0.3) * picture.mmPerPixel);
  const [right, y] = [picture.width - MARGIN, picture.height - MARGIN];
  const left = right - mm / picture.mmPerPixel;
  return (
    <g data-overlay="scale-bar">
      <Stroke
        points={[
          { x: left, y: y - 4 },
          { x: left, y },
          { x: right, y },
          { x: right, y: y - 4 },
        ]}
        width={1}
      />
      <Label x={right} y={y - 15} anchor="end">{`${formatNumber(mm, 1e-6)} mm`}</Label>
    </g>
  );
};
