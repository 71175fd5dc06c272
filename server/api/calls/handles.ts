import { VoxcastError } from '../../../shared/errors.js';
import { Engine } from '../../rendering/engine/engine.js';
import { pastLimit, type Limits } from '../limits.js';

export interface Resource {
  release(): void;
}

/** A class of resources, with the word for it in messages. */
export type Kind<Held extends Resource> = (new (...args: never[]) => Held) & { kind: string };

/** What one connection holds. Numbers mean nothing on another connection, and are never used twice. */
export class Handles {
  private readonly held = new Map<number, Resource>();
  private lastHandle = 0;
  private lastReserved = 0;

  constructor(private readonly limits: Limits) {}

  get size(): number {
    return this.held.size;
  }

  /** Takes over one reference to the resource, even where a limit refuses it. */
  add(resource: Resource): number {
    const { limits } = this;
    const isEngineTooMany = resource instanceof Engine && this.all(Engine).length >= limits.engines;
    if (isEngineTooMany || this.held.size >= limits.handles) {
      resource.release();
      const limit = isEngineTooMany ? 'engines' : 'handles';
      throw pastLimit(limits, limit, `The connection holds too many ${limit}`, 'Release those that are not in use');
    }
    this.held.set(++this.lastHandle, resource);
    return this.lastHandle;
  }

  get<Held extends Resource>(handle: number, type: Kind<Held>): Held {
    const resource = this.held.get(handle);
    if (resource instanceof type) return resource;
    throw new VoxcastError(
      'not-found',
      `There is no ${type.kind} ${handle} on this connection. It may have been released.`,
    );
  }

  all<Held extends Resource>(type: Kind<Held>): Held[] {
    return [...this.held.values()].filter((resource): resource is Held => resource instanceof type);
  }

  /** The resource of a handle, whatever its kind. */
  find(handle: number): Resource | undefined {
    return this.held.get(handle);
  }

  handleOf(resource: Resource): number | undefined {
    return [...this.held].find(([, held]) => held === resource)?.[0];
  }

  checkReserved(handle: number): void {
    if (handle <= this.lastReserved && !this.held.has(handle)) return;
    const message = `Handle ${handle} is in use or was not reserved. Choose one that is free.`;
    throw new VoxcastError('invalid-argument', message);
  }

  reserve(upTo: number): void {
    if (this.lastHandle > 0) throw new VoxcastError('invalid-state', 'Reserve handles before making anything.');
    this.lastHandle = this.lastReserved = upTo;
  }

  renumber(handle: number, to: number): void {
    const resource = this.held.get(handle);
    if (!resource) throw new VoxcastError('not-found', `There is no handle ${handle} on this connection.`);
    this.checkReserved(to);
    this.held.delete(handle);
    this.held.set(to, resource);
  }

  /** Releasing twice is harmless; releasing what never was is an error. */
  release(handle: number): void {
    if (handle > this.lastHandle)
      throw new VoxcastError('not-found', `There is no handle ${handle} on this connection.`);
    const resource = this.held.get(handle);
    this.held.delete(handle);
    resource?.release();
  }

  releaseAll(): void {
    for (const handle of this.held.keys()) this.release(handle);
  }
}
