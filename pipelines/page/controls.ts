import type { WidgetStates } from '../widgets/messages.js';
import { colourOf, element, hexOf } from './dom.js';
import type { Surroundings, View } from './view.js';

export function slider(page: Surroundings): View<WidgetStates['slider']> {
  const range = element('input', { type: 'range' });
  const [title, low, high] = [element('span'), element('small'), element('small')];
  const shown = element('output');
  const step = element('input', { type: 'number', min: '1', value: '1', ariaLabel: 'Step', title: 'Step' });
  const root = element('div', { className: 'control slider' }, title, low, range, high, shown, step);
  let [isLive, isDragged] = [false, false];
  range.oninput = () => {
    [shown.value, isDragged] = [range.value, true];
    if (isLive) page.send(range.valueAsNumber);
  };
  range.onchange = () => {
    isDragged = false;
    if (!isLive) page.send(range.valueAsNumber);
  };
  // A drag that ends where it began brings no change.
  range.onpointerup = () => (isDragged = false);
  step.onchange = () => {
    range.step = String(Math.max(Math.round(step.valueAsNumber) || 1, 1));
    if (shown.value !== range.value) page.send(range.valueAsNumber);
  };
  return {
    element: root,
    update(state) {
      isLive = state.isLive;
      root.classList.toggle('vertical', state.isVertical);
      title.textContent = state.title;
      range.ariaLabel = state.title || 'Slider';
      range.min = low.textContent = String(state.min);
      range.max = high.textContent = String(state.max);
      low.hidden = high.hidden = !state.isLabelled;
      step.hidden = !state.hasStep;
      if (!shown.value || !(isDragged || page.isBusy())) range.value = shown.value = String(state.value);
    },
  };
}

export function inputText(page: Surroundings): View<WidgetStates['inputText']> {
  const [title, field] = [element('span'), element('input', { type: 'text' })];
  let isEdited = false;
  field.oninput = () => (isEdited = true);
  field.onchange = () => {
    isEdited = false;
    page.send(field.value);
  };
  return {
    element: element('label', { className: 'control' }, title, field),
    update(state) {
      title.textContent = state.title;
      if (!isEdited && !page.isBusy()) field.value = state.text;
    },
  };
}

export function outputText(): View<WidgetStates['outputText']> {
  const [title, text] = [element('span'), element('output')];
  return {
    element: element('label', { className: 'control' }, title, text),
    update(state) {
      [title.textContent, text.value] = [state.title, state.text];
    },
  };
}

export function radio(page: Surroundings): View<WidgetStates['radio']> {
  const root = element('fieldset', { className: 'control' });
  const name = crypto.randomUUID();
  let built = '';
  return {
    element: root,
    update({ title, options, selected }) {
      if (built !== (built = JSON.stringify([title, options]))) {
        const choices = options.map(({ index, label }) =>
          element(
            'label',
            {},
            element('input', { type: 'radio', name, value: String(index), onchange: () => page.send(index) }),
            label,
          ),
        );
        root.replaceChildren(element('legend', {}, title), ...choices);
      }
      if (!page.isBusy())
        for (const choice of root.querySelectorAll('input')) choice.checked = choice.value === String(selected);
    },
  };
}

export function button(page: Surroundings): View<WidgetStates['button']> {
  const pressed = element('button', { onclick: () => page.send(null) });
  return {
    element: element('div', { className: 'control' }, pressed),
    update: ({ label }) => (pressed.textContent = label),
  };
}

export function colour(page: Surroundings): View<WidgetStates['colour']> {
  const picker = element('input', { type: 'color', onchange: () => page.send(colourOf(picker.value)) });
  return {
    element: element('label', { className: 'control' }, element('span', {}, 'Colour'), picker),
    update(state) {
      if (!page.isBusy()) picker.value = hexOf(state.colour);
    },
  };
}
