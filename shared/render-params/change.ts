import { VoxcastError } from '../errors.js';
import type { RenderParams } from './schema.js';

/** Throws if the fields of a change, each valid by itself, do not go together. Gives the change as it is to be kept. */
export function completeChange(current: Partial<RenderParams>, change: Partial<RenderParams>): Partial<RenderParams> {
  if (change.flagsMask !== undefined && change.flags === undefined) {
    throw new VoxcastError('invalid-argument', 'flagsMask chooses among flags: give flags too.');
  }
  if (change.flags === 0 && change.flagsMask === undefined) {
    throw new VoxcastError('invalid-argument', 'flags of 0 changes nothing. Name the flags to turn off in flagsMask.');
  }
  if (change.renderRangeMin === undefined && change.renderRangeMax === undefined) return change;
  const { renderRangeMin, renderRangeMax } = { ...current, ...change };
  if (renderRangeMin === undefined || renderRangeMax === undefined) return change;
  if (!(renderRangeMin < renderRangeMax)) {
    const message = `renderRangeMin (${renderRangeMin}) must be below renderRangeMax (${renderRangeMax}).`;
    throw new VoxcastError('invalid-argument', message);
  }
  // Both ends are kept, so that a later volume cannot move the other past this one.
  return { ...change, renderRangeMin, renderRangeMax };
}
