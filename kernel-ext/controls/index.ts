/** Controls for notebooks, on Jupyter's standard widgets. */
export type { Control } from './control.js';
export { button, checkbox, dropdown, slider, textBox } from './inputs.js';
export type { Button, CheckboxOptions, DropdownOptions, SliderOptions, TextBoxOptions } from './inputs.js';
export { exercise } from './exercise.js';
export type { Exercise, ExerciseOptions } from './exercise.js';
export { interact } from './interact.js';
