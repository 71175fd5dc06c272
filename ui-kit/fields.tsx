import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatNumber } from './numbers.js';

/** A titled part of a panel. `action` stands at the end of the title's line. */
export function Section({
  title,
  action,
  children,
}: {
  title: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <section class="section" aria-label={title}>
      <header>
        <h3>{title}</h3>
        {action}
      </header>
      {children}
    </section>
  );
}

interface NumberProps {
  label: string;
  value: number;
  min?: number;
  max?: number;
  step?: number;
  unit?: string;
  disabled?: boolean;
  onChange: (value: number) => void;
}

export function Slider({ label, value, min = 0, max = 100, step = 1, unit, disabled, onChange }: NumberProps): VNode {
  const text = [formatNumber(value, step < 1 ? 0.1 : 1), unit].filter(Boolean).join(' ');
  return (
    <label class="slider">
      <span>{label}</span>
      <input
        type="range"
        {...{ min, max, step, value, disabled }}
        aria-label={label}
        aria-valuetext={text}
        style={{ '--filled': `${(100 * (value - min)) / (max - min)}%` }}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
      <span class="figure" aria-hidden>
        {text}
      </span>
    </label>
  );
}

/** Takes effect on Enter or on leaving. What is no number is dropped, and what is out of bounds is brought within. */
export function NumberField({
  label,
  value,
  min = -1e12,
  max = 1e12,
  step = 1,
  unit,
  disabled,
  onChange,
}: NumberProps): VNode {
  const [typed, setTyped] = useState<string>();
  const commit = (entered: number): void => {
    setTyped(undefined);
    if (Number.isFinite(entered)) onChange(Math.min(Math.max(entered, min), max));
  };
  return (
    <label class="field">
      <span>{unit ? `${label} (${unit})` : label}</span>
      <input
        type="number"
        {...{ step, disabled }}
        value={typed ?? formatNumber(value, step)}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onChange={({ currentTarget }) => commit(currentTarget.valueAsNumber)}
      />
    </label>
  );
}

export function Checkbox({
  label,
  checked,
  onChange,
}: {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}): VNode {
  return (
    <label class="checkbox">
      <input type="checkbox" checked={checked} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />
      {label}
    </label>
  );
}
