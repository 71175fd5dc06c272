import type { RefObject, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button, RadioGroup } from '../../ui-kit/buttons.js';
import { ColorField } from '../../ui-kit/color-field.js';
import { NumberField, Slider, TextField } from '../../ui-kit/fields.js';
import type { WidgetOf, WidgetStates, WidgetValue } from '../widgets/messages.js';
import { send, state } from './state.js';

export const sendEvent = (id: number, value: WidgetValue): void => send({ type: 'event', id, value });

/**
 * The value that a control shows. It follows the interpreter's, but not while events are under way or `isHeld`: the
 * interpreter is then behind the user.
 */
function useShown<Value>(value: Value, isHeld?: RefObject<boolean>): [Value, (value: Value) => void] {
  const [shown, setShown] = useState(value);
  const latest = state.value!;
  useLayoutEffect(() => {
    if (!latest.isBusy && !isHeld?.current) setShown(value);
  }, [latest]);
  return [shown, setShown];
}

/** The same, for a control that sends each change at once. */
function useWidgetValue<Value extends WidgetValue>(id: number, value: Value): [Value, (value: Value) => void] {
  const [shown, setShown] = useShown(value);
  const change = (changed: Value): void => {
    setShown(changed);
    sendEvent(id, changed);
  };
  return [shown, change];
}

export function SliderControl(props: WidgetStates['slider'] & { onChange: (value: number) => void }): VNode {
  const { title, min, max, isVertical, isLabelled, isLive, hasStep, onChange } = props;
  const isDragged = useRef(false);
  const [value, setValue] = useShown(props.value, isDragged);
  const [step, setStep] = useState(1);
  const drag = (to: number): void => {
    isDragged.current = true;
    setValue(to);
    if (isLive) onChange(to);
  };
  const drop = (at: number): void => {
    isDragged.current = false;
    if (!isLive) onChange(at);
  };
  const changeStep = (entered: number): void => {
    const size = Math.round(entered);
    const nearest = min + size * Math.min(Math.round((value - min) / size), Math.floor((max - min) / size));
    setStep(size);
    setValue(nearest);
    if (nearest !== value) onChange(nearest);
  };
  return (
    // A drag that ends where it began commits nothing.
    <div class={isVertical ? 'control vertical' : 'control'} onPointerUp={() => (isDragged.current = false)}>
      <Slider
        label={title}
        {...{ value, min, max, step, isVertical }}
        showsLimits={isLabelled}
        onChange={drag}
        onCommit={drop}
      />
      {hasStep && <NumberField label="Step" value={step} min={1} onChange={changeStep} />}
    </div>
  );
}

export function SliderWidget(widget: WidgetOf<'slider'>): VNode {
  return <SliderControl {...widget} onChange={(value) => sendEvent(widget.id, value)} />;
}

export function InputWidget({ id, title, text }: WidgetOf<'inputText'>): VNode {
  const [shown, enter] = useWidgetValue(id, text);
  return (
    <div class="control">
      <TextField label={title} value={shown} onChange={enter} />
    </div>
  );
}

export function OutputWidget({ title, text }: WidgetOf<'outputText'>): VNode {
  return (
    <div class="control">
      <label class="field">
        <span>{title}</span>
        <output>{text}</output>
      </label>
    </div>
  );
}

export function RadioWidget({ id, title, options, selected }: WidgetOf<'radio'>): VNode {
  const [shown, choose] = useWidgetValue(id, selected);
  return (
    <div class="control">
      <RadioGroup
        label={title}
        options={options.map(({ index, label }) => [index, label] as const)}
        value={shown}
        onChange={choose}
      />
    </div>
  );
}

export function ButtonWidget({ id, label }: WidgetOf<'button'>): VNode {
  return (
    <div class="control">
      <Button onClick={() => sendEvent(id, null)}>{label}</Button>
    </div>
  );
}

/** A pipeline's colours run from 0 to 1. */
export function ColourControl({ colour, onChange }: { colour: number[]; onChange: (colour: number[]) => void }): VNode {
  return (
    <ColorField
      label="Colour"
      value={colour.map((share) => 255 * share)}
      onCommit={(levels) => onChange(levels.map((level) => level / 255))}
    />
  );
}

export function ColourWidget({ id, colour }: WidgetOf<'colour'>): VNode {
  const [shown, choose] = useWidgetValue<number[]>(id, colour);
  return (
    <div class="control">
      <ColourControl colour={shown} onChange={choose} />
    </div>
  );
}
