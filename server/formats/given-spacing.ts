import type { Vector3 } from '../../shared/geometry/vector.js';
import { NO_SLICE_SPACING, NO_SPACING } from './grid/grid.js';
import { digest, type Series } from './series.js';
import type { Source } from './source.js';

const stillTrue = (warnings: string[]): string[] =>
  warnings.filter((own) => own !== NO_SPACING && own !== NO_SLICE_SPACING);

/** The same series, with a spacing that the client gives in place of the files' own. The first voxel stays where it is. */
export function withSpacing(series: Series, spacing: Vector3): Series {
  const respaced = ({ header, origin, ...voxels }: Source): Source => ({
    ...voxels,
    header: { ...header, spacing, warnings: stillTrue(header.warnings) },
    origin: origin && { ...origin, key: digest([origin.key, spacing]) },
  });
  return {
    ...series,
    info: { ...series.info, spacing, warnings: stillTrue(series.info.warnings) },
    doubts: stillTrue(series.doubts),
    async open(options) {
      const opened = await series.open(options);
      return { sourceOf: (phase) => respaced(opened.sourceOf(phase)), close: () => opened.close?.() };
    },
  };
}
