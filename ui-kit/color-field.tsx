import type { VNode } from 'preact';

/** Red, green and blue, from 0 to 255. */
export type Rgb = [number, number, number];

export const hexOf = (color: readonly number[]): string =>
  `#${color.map((level) => Math.round(level).toString(16).padStart(2, '0')).join('')}`;

export const colorOf = (hex: string): Rgb => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)) as Rgb;

interface ColorFieldProps {
  label: string;
  value: readonly number[];
  /** All through the choosing. */
  onChange?: (color: Rgb) => void;
  /** When the browser's picker closes. */
  onCommit?: (color: Rgb) => void;
}

export function ColorField({ label, value, onChange, onCommit }: ColorFieldProps): VNode {
  return (
    <label class="field narrow">
      <span>{label}</span>
      <input
        type="color"
        value={hexOf(value)}
        onInput={({ currentTarget }) => onChange?.(colorOf(currentTarget.value))}
        onChange={({ currentTarget }) => onCommit?.(colorOf(currentTarget.value))}
      />
    </label>
  );
}
