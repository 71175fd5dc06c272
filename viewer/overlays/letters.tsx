import { getOrientationLetters } from '../../client-sdk/index.js';
import { Label, MARGIN, type Overlay } from './overlay.js';

/** The side of the patient at each edge. */
export const Letters: Overlay = ({ picture: { width, height, params } }) => {
  const { left, right, top, bottom } = getOrientationLetters(params.transform);
  return (
    <g>
      <Label name="left" x={MARGIN - 2} y={height / 2} bold>
        {left}
      </Label>
      <Label name="right" x={width - MARGIN + 2} y={height / 2} anchor="end" bold>
        {right}
      </Label>
      <Label name="top" x={width / 2} y={MARGIN + 2} anchor="middle" bold>
        {top}
      </Label>
      <Label name="bottom" x={width / 2} y={height - MARGIN - 2} anchor="middle" bold>
        {bottom}
      </Label>
    </g>
  );
};
