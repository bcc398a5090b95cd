// Lists the runs of a net, each a partial order of firings: Goltz and Reisig, "The non-sequential behaviour
// of Petri nets" (1983).
//
// Idea: tokens remember the firing that made them. Take any firing that is possible, and branch: it happens,
// or it never does. That meets each run once, whatever the order of its concurrent firings. A branch is cut
// as soon as some token can no longer leave its place, or a final token can no longer arrive.
// Stopping rule: no firing is left to decide; it is a run if the marking is the final one.
// Memory: one run.
import type { LabelledNet } from './search/labelled-net.js';

/** Tokens in one place that one firing made, or, with no producer, that the initial marking holds. */
export interface Batch {
  id: number;
  place: number;
  /** A position in the run, or -1. */
  producer: number;
  left: number;
}

export interface Firing {
  transition: number;
  takes: { batch: Batch; count: number }[];
}

/** Valid only until the next one is asked for. */
export interface Run {
  firings: Firing[];
  leftOver: Batch[];
}

/** Yields each run, and null at each dead end. No transition fires more than `maxFirings` times. */
export function* listRuns(net: LabelledNet, maxFirings: number): Generator<Run | null> {
  const walk = new RunWalk(net, maxFirings);
  const decisions: { firing: Firing; happened: boolean }[] = [];
  for (;;) {
    const firing = walk.firstChoice();
    // After a firing the outlook seldom changes, and a dead end shows a little later anyway.
    const hopeful = (firing && decisions.at(-1)?.happened) || walk.canFinish();
    if (firing && hopeful) {
      walk.fire(firing);
      decisions.push({ firing, happened: true });
      continue;
    }
    yield hopeful ? { firings: walk.firings, leftOver: walk.leftOver() } : null;
    for (;;) {
      const last = decisions.at(-1);
      if (!last) return;
      if (last.happened) {
        walk.undo();
        if (walk.isInevitable(last.firing) && decisions.pop()) continue;
        walk.refused.add(keyOf(last.firing));
        last.happened = false;
        break;
      }
      walk.refused.delete(keyOf(last.firing));
      decisions.pop();
    }
  }
}

function keyOf({ transition, takes }: Firing): string {
  return `${transition}:${takes.map(({ batch, count }) => `${batch.id}x${count}`).join()}`;
}

class RunWalk {
  readonly firings: Firing[] = [];
  readonly refused = new Set<string>();
  private readonly batches: Batch[][];
  private readonly tokens: number[];
  private readonly fired: number[];
  private batchCount = 0;

  constructor(
    private readonly net: LabelledNet,
    private readonly maxFirings: number,
  ) {
    this.tokens = Array.from(net.initial);
    this.batches = this.tokens.map((left, place) => (left ? [this.batch(place, -1, left)] : []));
    this.fired = net.inputs.map(() => 0);
  }

  firstChoice(): Firing | undefined {
    for (let transition = 0; transition < this.fired.length; transition++) {
      const firing = this.choiceFor(transition);
      if (firing) return firing;
    }
    return undefined;
  }

  /** Whether its one token has no other way out of a place that must be left. */
  isInevitable({ transition }: Firing): boolean {
    const { places, weights } = this.net.inputs[transition];
    if (places.length !== 1 || weights[0] !== 1) return false;
    return this.net.final[places[0]] === 0 && this.net.consumers[places[0]].length === 1;
  }

  /** The first way to fire a transition now that has not been refused. */
  private choiceFor(transition: number): Firing | undefined {
    const { places, weights } = this.net.inputs[transition];
    if (this.fired[transition] >= this.maxFirings) return undefined;
    for (let i = 0; i < places.length; i++) if (this.tokens[places[i]] < weights[i]) return undefined;
    const takes: Firing['takes'] = [];
    const pick = (input: number, from: number, needed: number): boolean => {
      if (input === places.length) return !this.refused.has(keyOf({ transition, takes }));
      if (needed === 0) return pick(input + 1, 0, weights[input + 1]);
      const batches = this.batches[places[input]];
      for (let at = from; at < batches.length; at++) {
        const later = batches.reduce((sum, { left }, i) => (i > at ? sum + left : sum), 0);
        for (let count = Math.min(needed, batches[at].left); count >= Math.max(1, needed - later); count--) {
          takes.push({ batch: batches[at], count });
          if (pick(input, at + 1, needed - count)) return true;
          takes.pop();
        }
      }
      return false;
    };
    return pick(0, 0, weights[0]) ? { transition, takes } : undefined;
  }

  /** False only if the final marking is out of reach. With no choice left, true only if it has been reached. */
  canFinish(): boolean {
    const { net, tokens } = this;
    const mayFire = this.fired.map((_, transition) => this.choiceFor(transition) !== undefined);
    const mayGain = tokens.map(() => false);
    const pending = [...mayFire.keys()].filter((transition) => mayFire[transition]);
    for (const transition of pending) {
      for (const place of net.outputs[transition].places) {
        if (mayGain[place]) continue;
        mayGain[place] = true;
        for (const next of net.consumers[place]) {
          if (mayFire[next] || this.fired[next] >= this.maxFirings) continue;
          mayFire[next] = net.inputs[next].places.every((input) => mayGain[input] || tokens[input] > 0);
          if (mayFire[next]) pending.push(next);
        }
      }
    }
    return tokens.every((count, place) =>
      count < net.final[place]
        ? mayGain[place]
        : count === net.final[place] || net.consumers[place].some((consumer) => mayFire[consumer]),
    );
  }

  fire(firing: Firing): void {
    for (const { batch, count } of firing.takes) this.change(batch, -count);
    const { places, weights } = this.net.outputs[firing.transition];
    places.forEach((place, i) => {
      this.batches[place].push(this.batch(place, this.firings.length, weights[i]));
      this.tokens[place] += weights[i];
    });
    this.fired[firing.transition]++;
    this.firings.push(firing);
  }

  undo(): void {
    const { transition, takes } = this.firings.pop()!;
    this.fired[transition]--;
    for (const place of this.net.outputs[transition].places)
      this.tokens[place] -= this.batches[place].pop()!.left;
    for (const { batch, count } of takes) this.change(batch, count);
  }

  leftOver(): Batch[] {
    return this.batches.flat().filter(({ left }) => left > 0);
  }

  private batch(place: number, producer: number, left: number): Batch {
    return { id: this.batchCount++, place, producer, left };
  }

  private change(batch: Batch, count: number): void {
    batch.left += count;
    this.tokens[batch.place] += count;
  }
}
