import type { Result } from './measure.js';

export interface Target {
  text: string;
  /** `theirs` is NaN for a target that stands alone. */
  isMet(ours: number, theirs: number): boolean;
  standsAlone?: boolean;
}

const timesQuicker = (factor: number): Target => ({
  text: `${factor} times as quick`,
  isMet: (ours, theirs) => ours * factor <= theirs,
});
const within = (factor: number): Target => ({
  text: `Within ${factor} times`,
  isMet: (ours, theirs) => ours <= factor * theirs,
});
const under = (mb: number): Target => ({
  text: `Under ${mb} MB`,
  isMet: (ours) => ours < mb,
  standsAlone: true,
});
const NO_SLOWER: Target = { text: 'No slower', isMet: (ours, theirs) => ours <= theirs };
const NO_FEWER: Target = { text: 'No fewer', isMet: (ours, theirs) => ours >= theirs };
const HALF_THE_RATE: Target = {
  text: 'Half the rate',
  isMet: (ours, theirs) => 2 * ours >= theirs,
};
const PLUS_3_MS: Target = { text: 'Within 3 ms', isMet: (ours, theirs) => ours <= theirs + 3 };

/** What is aimed for at a million products, by a result's unit and name. The first match holds. */
const TARGETS: Record<Result['unit'], [RegExp, Target][]> = {
  ms: [
    [/under 100 writes/, within(2)],
    [/^W2 /, timesQuicker(50)],
    [/^W3 /, timesQuicker(30)],
    [/^W4 against/, within(3)],
    [/^W4 /, timesQuicker(20)],
    [/^W5 /, timesQuicker(200)],
    [/^W6 /, timesQuicker(10)],
    [/^W8 /, timesQuicker(100)],
    [/^S[12] /, timesQuicker(2)],
    [/^S[34] /, PLUS_3_MS],
    [/^S[56] /, NO_SLOWER],
    [/^S7 /, timesQuicker(4)],
    [/^S8 /, within(1.5)],
  ],
  s: [[/^S9 .*at speed/, within(2)]],
  '/s': [
    [/^(W1|S1|S2) /, NO_FEWER],
    [/^(W7|S10) /, HALF_THE_RATE],
  ],
  MB: [
    [/^W7 /, under(400)],
    [/^W2 to W4/, under(600)],
    [/^S1 to S8/, under(1000)],
  ],
};

/** The result's target and whether it is met. Undefined if it has none. */
export function verdictOn({ work, unit, ours, baseline }: Result): string | undefined {
  const target = TARGETS[unit].find(([pattern]) => pattern.test(work))?.[1];
  if (!target) return undefined;
  if (Number.isNaN(ours.median) || !(baseline || target.standsAlone))
    return `${target.text}: not checked`;
  return `${target.text}: ${target.isMet(ours.median, baseline?.median ?? NaN) ? 'met' : 'MISSED'}`;
}
