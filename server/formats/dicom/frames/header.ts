import type { Attributes } from '../attributes.js';
import type { PixelFormat } from '../image.js';
import type { Keyword } from '../tags.js';

/** An image whose frames are being described. */
export interface Header {
  name: string;
  top: Attributes;
  format: PixelFormat;
  /** Collects whatever bears on a value or a position, and is guessed or not applied. */
  doubts: Set<string>;
}

/** The items of a functional group: the frame's own, else the shared ones. A classic image has none. */
export type Groups = (keyword: Keyword) => Attributes[];

export function groupsOf(...sets: (Attributes | undefined)[]): Groups {
  return (keyword) => {
    for (const set of sets) {
      const items = set?.items(keyword);
      if (items?.length) return items;
    }
    return [];
  };
}
