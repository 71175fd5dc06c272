import type { RenderParams } from './schema.js';

/** The flags that a change decides. Without a `flagsMask` it turns on those that it names, and leaves the rest. */
function decidedFlags({ flags = 0, flagsMask = flags }: Partial<RenderParams>): number {
  return flagsMask;
}

/** `earlier` with `later` applied. It serves for a change to a state, and for two changes made into one. */
export function mergeRenderParams<Params extends Partial<RenderParams>>(
  earlier: Params,
  later: Partial<RenderParams>,
): Params {
  const merged = { ...earlier, ...later };
  if (later.transferFunctions) {
    const all = [...(earlier.transferFunctions ?? []), ...later.transferFunctions];
    merged.transferFunctions = [...new Map(all.map((each) => [each.index, each])).values()].sort(
      (a, b) => a.index - b.index,
    );
  }
  if (later.flags === undefined) return merged;
  const decided = decidedFlags(later);
  merged.flags = ((earlier.flags ?? 0) & ~decided) | (later.flags & decided);
  merged.flagsMask = decidedFlags(earlier) | decided;
  return merged;
}
