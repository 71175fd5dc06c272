import { VoxcastError, type ColorMapName, type Movie, type Vector3 } from '../../../client-sdk/index.js';
import type { SceneFlags } from '../scene.js';

export interface MovieFlags extends SceneFlags {
  output: string;
  seconds?: number;
  fps: number;
  quality?: number;
  from?: Vector3;
  to?: Vector3;
  cine?: boolean;
  movie?: string;
  overlay?: string;
  blend?: number;
  colorMap?: ColorMapName;
}

/** The field of a saved movie that would overrule each flag. */
const FIELD_OF_FLAG = { preset: 'renderRanges', mode: 'renderType', view: 'transform', slab: 'slabThickness' } as const;

/** Refuses a flag that would do nothing. */
export function checkFlags(flags: MovieFlags, saved?: Movie): void {
  const { output, from, to, overlay, blend, colorMap, quality } = flags;
  const refuse = (message: string): never => {
    throw new VoxcastError('invalid-argument', message);
  };
  if (!from !== !to) refuse('A fly-through needs both --from and --to.');
  if (overlay === undefined && (blend !== undefined || colorMap)) refuse('--blend and --color-map go with --overlay.');
  if (overlay !== undefined && /\.json$/i.test(output))
    refuse('Key frames hold no overlay. Give it when you render them.');
  if (quality !== undefined && !/\.(webp|mp4)$/i.test(output)) refuse('--quality goes with a .webp or an .mp4.');
  const params = saved?.getFrame(0) ?? {};
  for (const [flag, field] of Object.entries(FIELD_OF_FLAG)) {
    if (flags[flag as keyof typeof FIELD_OF_FLAG] === undefined || !(field in params)) continue;
    refuse(`The saved movie sets its own ${field}. Leave out --${flag}.`);
  }
}
