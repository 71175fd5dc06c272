import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useId } from 'preact/hooks';

interface ButtonProps {
  onClick: () => void;
  icon?: LucideIcon;
  disabled?: boolean;
  /** For a button that is on or off. */
  pressed?: boolean;
}

export function Button({
  icon: Icon,
  children,
  primary,
  pressed,
  ...rest
}: ButtonProps & { children: ComponentChildren; primary?: boolean }): VNode {
  return (
    <button type="button" class={primary ? 'button primary' : 'button'} aria-pressed={pressed} {...rest}>
      {Icon && <Icon size={15} aria-hidden />}
      {children}
    </button>
  );
}

export function IconButton({
  icon: Icon,
  label,
  shortcut,
  pressed,
  ...rest
}: ButtonProps & { icon: LucideIcon; label: string; shortcut?: string }): VNode {
  const title = shortcut ? `${label} (${shortcut.toUpperCase()})` : label;
  return (
    <button
      type="button"
      class="icon-button"
      aria-label={label}
      title={title}
      aria-keyshortcuts={shortcut}
      aria-pressed={pressed}
      {...rest}
    >
      <Icon size={18} strokeWidth={1.75} aria-hidden />
    </button>
  );
}

interface ChoiceProps<Value> {
  label: string;
  options: (readonly [value: Value, title: string])[];
  value: Value | undefined;
  onChange: (value: Value) => void;
}

/** A few options side by side, of which at most one is on. */
export function Choice<Value>({ label, options, value: chosen, onChange }: ChoiceProps<Value>): VNode {
  return (
    <div class="choice" role="group" aria-label={label}>
      {options.map(([value, title]) => (
        <button type="button" key={title} aria-pressed={value === chosen} onClick={() => onChange(value)}>
          {title}
        </button>
      ))}
    </div>
  );
}

/** The same as radio buttons, under their label. */
export function RadioGroup<Value>({ label, options, value: chosen, onChange }: ChoiceProps<Value>): VNode {
  const name = useId();
  return (
    <fieldset class="radios">
      <legend>{label}</legend>
      {options.map(([value, title]) => (
        <label class="checkbox" key={value}>
          <input type="radio" name={name} checked={value === chosen} onChange={() => onChange(value)} />
          {title}
        </label>
      ))}
    </fieldset>
  );
}
