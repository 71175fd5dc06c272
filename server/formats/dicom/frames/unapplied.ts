import { numberOf, numbersOf, type Attributes } from '../attributes.js';

export const LOSSY_DOUBT = 'The images have been through lossy compression.';

const MIN_TILT_DEGREES = 0.5;

function hasUntoldTilt(top: Attributes): boolean {
  const tilt = Math.abs(numberOf(top, 'GantryDetectorTilt') ?? 0);
  // A reformat keeps the tag of its source, and a localizer has a plane of its own.
  if (tilt < MIN_TILT_DEGREES || !/^ORIGINAL(?!.*LOCALIZER)/.test(top.text('ImageType') ?? '')) return false;
  const cosines = numbersOf(top, 'ImageOrientationPatient', 6);
  return cosines !== undefined && Math.abs(cosines[2]!) + Math.abs(cosines[5]!) < 1e-3;
}

/** Tags that bear on values or positions and cannot be applied: when each matters, and what is then said. */
const UNAPPLIED: [matters: (top: Attributes) => boolean, doubt: string][] = [
  [(top) => top.text('LossyImageCompression') === '01', LOSSY_DOUBT],
  [
    (top) => (top.short('SamplesPerPixel') ?? 1) > 1,
    'The images are stored in colour. They open only if they are grey, and their values are then shades, not measurements.',
  ],
  [
    (top) => top.text('AnatomicalOrientationType') === 'QUADRUPED',
    "AnatomicalOrientationType is QUADRUPED, but the axes are named as a human's.",
  ],
  [
    hasUntoldTilt,
    'GantryDetectorTilt is not applied: ImageOrientationPatient shows no tilt. If there was one, the volume is sheared.',
  ],
  [
    (top) => !top.text('PixelSpacing') && new Set(numbersOf(top, 'PixelAspectRatio', 2)).size > 1,
    'PixelAspectRatio is not applied.',
  ],
  [
    (top) => top.binary('GeNmPixelScale', 'FD').some((scale) => scale !== 0 && scale !== 1),
    "GE's private pixel scale (0011,103B) is not applied.",
  ],
];

export function unappliedTags(top: Attributes): string[] {
  return UNAPPLIED.filter(([matters]) => matters(top)).map(([, doubt]) => doubt);
}
