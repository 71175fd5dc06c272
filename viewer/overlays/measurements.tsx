import type { VNode } from 'preact';
import type { ScreenPoint } from '../../client-sdk/index.js';
import { clamp } from '../geometry/vector.js';
import { readingOf, type Measurement } from '../state/measurements.js';
import type { Picture } from '../views/picture.js';
import { Label, Stroke, type Overlay } from './overlay.js';

/** Half the size of a reading's label, with a margin. */
const [LABEL_REACH_X, LABEL_REACH_Y] = [42, 18];

/** Beside the second point, on the side that the lines leave free. */
function labelPlace(places: ScreenPoint[], { width, height }: Picture): ScreenPoint {
  const corner = places[1]!;
  const angles = places.toSpliced(1, 1).map(({ x, y }) => Math.atan2(corner.y - y, corner.x - x));
  const [x, y] = [Math.cos, Math.sin].map((part) => angles.reduce((sum, angle) => sum + part(angle), 0));
  const away = Math.atan2(y!, x!);
  const reach = 1 / Math.max(Math.abs(Math.cos(away)) / LABEL_REACH_X, Math.abs(Math.sin(away)) / LABEL_REACH_Y);
  return {
    x: clamp(corner.x + Math.cos(away) * reach, LABEL_REACH_X, width - LABEL_REACH_X),
    y: clamp(corner.y + Math.sin(away) * reach, LABEL_REACH_Y, height - LABEL_REACH_Y),
  };
}

function Drawing({
  measurement,
  picture,
  color,
}: {
  measurement: Measurement;
  picture: Picture;
  color: string;
}): VNode {
  const places = measurement.points.map((point) => picture.project(point)!);
  const reading = readingOf(measurement);
  return (
    <g data-measurement={measurement.kind}>
      <Stroke points={places} color={color} width={1.5} />
      {places.map(({ x, y }, at) => (
        <circle key={at} cx={x} cy={y} r={3} fill={color} stroke="#000" stroke-opacity={0.7} />
      ))}
      {reading && (
        <Label {...labelPlace(places, picture)} anchor="middle" color={color} bold>
          {reading}
        </Label>
      )}
    </g>
  );
}

export const MeasurementMarks: Overlay = ({ study: { measurements }, view, picture }) => {
  const { all, draft, selectedId } = measurements;
  const shown = [...all.value, draft.value ?? []].flat().filter((each) => measurements.isShownIn(view, each));
  return (
    <g>
      {shown.map((measurement) => {
        const isCurrent = measurement === draft.value || measurement.id === selectedId.value;
        return <Drawing key={measurement.id} {...{ measurement, picture }} color={isCurrent ? '#7cc4ff' : '#e8eef5'} />;
      })}
    </g>
  );
};
