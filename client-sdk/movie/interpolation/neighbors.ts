/** A key frame next to a stretch, which a smooth motion passes through without stopping. */
export interface Neighbor<Value> {
  value: Value;
  /** The time to it, as a multiple of the stretch's own. */
  duration: number;
}

/** The key frames on either side of a smooth stretch. One that is missing means that the motion rests at that end. */
export interface Around<Value> {
  before?: Neighbor<Value>;
  after?: Neighbor<Value>;
}

export function mapAround<From, To>({ before, after }: Around<From>, read: (value: From) => To): Around<To> {
  const map = (neighbor?: Neighbor<From>): Neighbor<To> | undefined =>
    neighbor && { ...neighbor, value: read(neighbor.value) };
  return { before: map(before), after: map(after) };
}
