import type { Vector3 } from '../../client-sdk/index.js';

/** Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Leaves the children alone if they are the same, since moving one ends a drag on it. */
export function setChildren(parent: Element, children: Element[]): void {
  const isSame =
    children.length === parent.children.length && children.every((child, at) => parent.children[at] === child);
  if (!isSame) parent.replaceChildren(...children);
}

export const hexOf = (colour: Vector3): string =>
  `#${colour
    .map((level) =>
      Math.round(255 * level)
        .toString(16)
        .padStart(2, '0'),
    )
    .join('')}`;

export const colourOf = (hex: string): number[] => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255);
