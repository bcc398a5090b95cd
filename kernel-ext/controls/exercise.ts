import { inspect } from 'node:util';
import { markDriverOnly } from '../../src/engine/closures/packed.js';
import { escapeMarkup } from '../../widgets/views/picture.js';
import { createDisplay } from '../display/display.js';
import { currentCell } from './control.js';
import { markType, type Mark } from './mark.js';

export interface ExerciseOptions<Answer> {
  /** Gives `true` for a right answer. For a wrong one, `false` or some words that say what is amiss. */
  check(answer: Answer): boolean | string | Promise<boolean | string>;
  /** Offered after a wrong answer, folded, each inside the one before. */
  hints?: string[];
}

export interface Exercise<Answer> {
  readonly name: string;
  /** Shows whether the answer is right. For `flintlab run`, the last check counts. */
  check(answer: Answer | PromiseLike<Answer>): Promise<void>;
}

const display = createDisplay(() => currentCell('An exercise'));

class CheckedExercise<Answer> implements Exercise<Answer> {
  readonly #options: ExerciseOptions<Answer>;

  constructor(
    readonly name: string,
    options: ExerciseOptions<Answer>,
  ) {
    this.#options = options;
  }

  async check(answer: Answer | PromiseLike<Answer>): Promise<void> {
    const { check, hints = [] } = this.#options;
    const verdict = await (async () => check(await answer))().catch((error) => {
      if (error?.name === 'CancelledError') throw error;
      return `Checking it failed: ${error?.message ?? error}`;
    });
    if (typeof verdict !== 'boolean' && typeof verdict !== 'string')
      throw new TypeError(
        `The check of "${this.name}" must give true, false or text, not ${inspect(verdict)}.`,
      );
    const passed = verdict === true;
    const words = passed ? 'Right.' : `Not yet. ${verdict || ''}`.trim();
    const folded = (passed ? [] : hints).reduceRight(
      (inner, hint, at) =>
        `<details><summary>${at > 0 ? 'Another hint' : 'Show a hint'}</summary>${escapeMarkup(hint)}${inner}</details>`,
      '',
    );
    display.raw({
      [markType]: { name: this.name, passed } satisfies Mark,
      'text/html': `<p>${passed ? '✔' : '✘'} ${escapeMarkup(words)}</p>${folded}`,
      'text/plain': words,
    });
  }

  [inspect.custom](): string {
    return `Exercise "${this.name}". Give your answer to its check(…).`;
  }
}

markDriverOnly(CheckedExercise, 'Check the answer in the cell itself.');

/** Sets an exercise. Do so in a collapsed cell or an imported file, so that students do not see the check. */
export function exercise<Answer>(name: string, options: ExerciseOptions<Answer>): Exercise<Answer> {
  if (typeof name !== 'string' || name === '' || typeof options?.check !== 'function')
    throw new TypeError(
      "An exercise has a name and a check: exercise('sum', { check: (n: number) => n === 4 }).",
    );
  const { hints = [] } = options;
  if (!Array.isArray(hints) || hints.some((hint) => typeof hint !== 'string'))
    throw new TypeError('The hints of an exercise are a list of texts.');
  // One that is never answered must count too.
  display.raw({ [markType]: { name, passed: false } satisfies Mark, 'text/plain': `Exercise: ${name}` });
  return new CheckedExercise(name, options);
}
