import { VertexCallListContext, VolumeDataContext } from '../../client-sdk/index.js';

export type Resource = VolumeDataContext | VertexCallListContext;

const isResource = (value: unknown): value is Resource =>
  value instanceof VolumeDataContext || value instanceof VertexCallListContext;

const isPlain = (value: unknown): value is object =>
  Array.isArray(value) ||
  (typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype);

/** The volumes and lists in a value, through arrays and plain objects. */
function resourcesIn(value: unknown): Resource[] {
  const parts = new Set([value]);
  for (const part of parts) if (isPlain(part)) for (const inner of Object.values(part)) parts.add(inner);
  return [...parts].filter(isResource);
}

/** Counts the outputs that hold each volume and list, and releases one when the last lets go. */
export class Holdings {
  private readonly counts = new Map<Resource, number>();

  hold(value: unknown): void {
    for (const resource of resourcesIn(value)) this.counts.set(resource, (this.counts.get(resource) ?? 0) + 1);
  }

  async letGo(value: unknown): Promise<void> {
    const { counts } = this;
    for (const resource of resourcesIn(value)) {
      const left = counts.get(resource)! - 1;
      if (left > 0) counts.set(resource, left);
      else if (counts.delete(resource)) await resource.releaseSessionResources();
    }
  }
}
