import type { Frame } from '../view.js';
import { part, type Box } from './dom.js';
import { whole } from './format.js';

interface Common {
  label: string;
  disabled?: boolean;
  needsKernel?: boolean;
}
interface Button extends Common {
  /** What the button shows, where that is not its label. */
  face?: string;
  pressed?: boolean;
  press(): void;
}
interface Slider extends Common {
  min: number;
  max: number;
  value: number;
  describe(value: number): string;
  slide(value: number): void;
}
interface Choice extends Common {
  options: [value: string, text: string][];
  value: string;
  choose(value: string): void;
}
interface Field extends Common {
  value: string;
  enter(value: string): void;
}
export type Control = Button | Slider | Choice | Field | string;

const kernelGone = 'Needs the kernel: run the cell again.';

/** A row of controls. They are kept between drawings, so that a drag or the focus is not lost. */
export function toolbar(
  parent: HTMLElement | Box,
  frame: Frame,
  controls: (Control | false)[],
  name = 'toolbar',
): void {
  if (frame.still) return;
  const bar = part(parent, name).attr('class', 'toolbar');
  const elements = controls.flatMap((control, index) => {
    if (!control) return [];
    if (typeof control === 'string') return [part(bar, `text ${index}`, 'span').text(control).node()!];
    const dead = !!control.needsKernel && !frame.live;
    const box = part(bar, control.label, 'press' in control ? 'button' : 'label');
    box.attr('title', dead ? kernelGone : null).attr('data-needs-kernel', dead ? '' : null);
    const disabled = dead || !!control.disabled;
    if ('press' in control) button(box, control, disabled);
    else {
      part(box, 'name', 'span').text(control.label);
      const input =
        'slide' in control
          ? slider(box, control)
          : 'choose' in control
            ? choice(box, control)
            : field(box, control);
      input.attr('aria-label', control.label).property('disabled', disabled);
    }
    return [box.node()!];
  });
  const row = bar.node()!;
  for (const child of [...row.children]) if (!elements.includes(child as HTMLElement)) child.remove();
  elements.forEach((element, i) => row.children[i] !== element && row.insertBefore(element, row.children[i]));
}

function button(box: Box, { label, face = label, pressed, press }: Button, disabled: boolean): void {
  if (box.text() !== face) box.text(face);
  // Not `disabled`, which would drop the focus of someone who steps to the end by keyboard.
  box
    .attr('type', 'button')
    .attr('aria-label', label)
    .attr('aria-disabled', disabled)
    .attr('aria-pressed', pressed ?? null)
    .on('click', () => disabled || press());
}

function slider(box: Box, { min, max, value, describe, slide, needsKernel }: Slider): Box {
  const input = part(box, 'input', 'input').attr('type', 'range').attr('min', min).attr('max', max);
  const output = part(box, 'output', 'output').text(describe(value));
  const current = () => Number(input.property('value'));
  return input
    .property('value', value)
    .attr('aria-valuetext', describe(value))
    .on('input', () => (needsKernel ? output.text(describe(current())) : slide(current())))
    .on('change', () => needsKernel && slide(current()));
}

function choice(box: Box, { options, value, choose }: Choice): Box {
  const input = part(box, 'input', 'select');
  input
    .selectAll('option')
    .data(options)
    .join('option')
    .attr('value', ([key]) => key)
    .text(([, text]) => text);
  return input.property('value', value).on('change', () => choose(input.property('value')));
}

function field(box: Box, { value, enter }: Field): Box {
  const input = part(box, 'input', 'input')
    .attr('type', 'text')
    .attr('size', Math.max(10, value.length + 1));
  const typing = input.node()!.ownerDocument.activeElement === input.node();
  if (!typing) input.property('value', value);
  return input.on('change', () => enter(input.property('value')));
}

export interface Paging {
  page: number;
  size: number;
  total: number;
  /** Whether a page is in the view's data already. */
  has?(page: number): boolean;
  turn(page: number): void;
}

export function pager({ page, size, total, has, turn }: Paging, things: string): Control[] {
  const last = Math.max(0, Math.ceil(total / size) - 1);
  const go = (label: string, face: string, to: number): Control => {
    const disabled = to === page || to < 0 || to > last;
    return { label, face, disabled, needsKernel: !disabled && !has?.(to), press: () => turn(to) };
  };
  if (last === 0) return [];
  return [
    go('First page', '«', 0),
    go('Previous page', '‹', page - 1),
    `${things} ${whole(page * size + 1)}${size > 1 ? `–${whole(Math.min(total, (page + 1) * size))}` : ''} of ${whole(total)}`,
    go('Next page', '›', page + 1),
    go('Last page', '»', last),
  ];
}

/** Back, a slider and forward, over the steps from `min` to `max`. */
export function stepper(step: number, min: number, max: number, go: (step: number) => void): Control[] {
  return [
    { label: 'Back', disabled: step <= min, press: () => go(step - 1) },
    { label: 'Next', disabled: step >= max, press: () => go(step + 1) },
    { label: 'Step', min, max, value: step, describe: (value) => `${value} of ${max}`, slide: go },
  ];
}
