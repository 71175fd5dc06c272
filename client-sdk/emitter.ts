import { VoxcastError } from '../shared/errors.js';

/**
 * Called with the value of an event.
 * @inline
 */
type Listener<Value> = (value: Value) => void;

/** Named events, the same in browsers and in Node. */
export class Emitter<Events> {
  private readonly listeners: Map<keyof Events, Set<Listener<never>>>;

  constructor(names: (keyof Events)[]) {
    this.listeners = new Map(names.map((name) => [name, new Set()]));
  }

  /** Adds a listener, and returns a function that removes it. An unknown name throws `invalid-argument`. */
  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void {
    const listeners = this.listeners.get(name);
    if (!listeners || typeof listener !== 'function') {
      const names = [...this.listeners.keys()].join(', ');
      throw new VoxcastError('invalid-argument', `on takes the name of an event (${names}) and a function.`);
    }
    listeners.add(listener);
    return () => this.off(name, listener);
  }

  /** Removes a listener. One that is not listening is ignored. */
  off<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): void {
    this.listeners.get(name)?.delete(listener);
  }

  /** @internal */
  emit<Name extends keyof Events>(name: Name, value: Events[Name]): void {
    const listeners = [...this.listeners.get(name)!] as Listener<Events[Name]>[];
    if (name === 'error' && listeners.length === 0) console.error(value);
    for (const listener of listeners) {
      try {
        listener(value);
      } catch (error) {
        // It surfaces as any uncaught error does, without keeping the event from the other listeners.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
