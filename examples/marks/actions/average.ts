import Big from 'big.js';

export interface WeightedMark {
  mark: string;
  coefficient: string;
}

export interface Summary {
  lowest: string | undefined;
  highest: string | undefined;
  points: string;
  weight: string;
  /** To two decimals, halves up. With no marks, or no weight, there is none. */
  average: string | undefined;
}

export function summarise(marks: readonly WeightedMark[]): Summary {
  const sorted = marks.map(({ mark }) => mark).sort((a, b) => Big(a).cmp(b));
  const points = marks.reduce((sum, { mark, coefficient }) => sum.plus(Big(mark).times(coefficient)), Big(0));
  const weight = marks.reduce((sum, { coefficient }) => sum.plus(coefficient), Big(0));
  return {
    lowest: sorted[0],
    highest: sorted.at(-1),
    points: points.toFixed(),
    weight: weight.toFixed(),
    average: weight.gt(0) ? points.div(weight).toFixed(2, Big.roundHalfUp) : undefined,
  };
}
