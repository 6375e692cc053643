import Big from 'big.js';

export interface List {
  name: string;
  votes: number;
}

export interface Election {
  seats: number;
  /** In percent. */
  threshold: string;
  lists: List[];
}

export interface Standing extends List {
  isOut: boolean;
  byQuota: number;
  seats: number;
}

export interface Leftover extends List {
  /** Which seat it is, counted over all the seats. */
  round: number;
  divisor: number;
  /** The lists with the same average, and what told them apart. */
  tie: { names: string[]; by: 'votes' | 'order' } | undefined;
}

export const totalOf = (lists: readonly List[]): number => lists.reduce((sum, { votes }) => sum + votes, 0);

export function remainingLists({ lists, threshold }: Election): List[] {
  const bar = Big(totalOf(lists)).times(threshold);
  return lists.filter(({ votes }) => bar.lte(votes * 100));
}

/** Rounded to a hundredth of a percent, or finer where that would put it on the wrong side of the threshold. */
export function shareOf(votes: number, total: number, threshold: string): string {
  const exact = Big(votes).div(total);
  const reaches = (share: Big): boolean => share.times(100).gte(threshold);
  let places = 4;
  while (reaches(exact.round(places)) !== reaches(exact)) places++;
  return exact.toFixed(places);
}

/** Cross-multiplied, since dividing would round. Above 0 if the first has the higher average. */
const compareAverages = (one: Standing, other: Standing): number =>
  Number(BigInt(one.votes) * BigInt(other.seats + 1) - BigInt(other.votes) * BigInt(one.seats + 1));

/** Some list that reaches the threshold must have votes. */
export function apportion(election: Election): { standings: Standing[]; leftovers: Leftover[]; useful: number } {
  const remaining = remainingLists(election);
  const useful = totalOf(remaining);
  const standings = election.lists.map((list) => {
    const isOut = !remaining.includes(list);
    const byQuota = isOut ? 0 : Number((BigInt(list.votes) * BigInt(election.seats)) / BigInt(useful));
    return { ...list, isOut, byQuota, seats: byQuota };
  });

  const leftovers: Leftover[] = [];
  const contenders = standings.filter(({ isOut }) => !isOut);
  for (let round = standings.reduce((sum, { seats }) => sum + seats, 1); round <= election.seats; round++) {
    const winner = contenders.reduce((best, next) =>
      (compareAverages(next, best) || next.votes - best.votes) > 0 ? next : best,
    );
    const level = contenders.filter((other) => other !== winner && compareAverages(other, winner) === 0);
    const by = level.some(({ votes }) => votes === winner.votes) ? 'order' : 'votes';
    const tie = level.length > 0 ? ({ names: level.map(({ name }) => name), by } as const) : undefined;
    leftovers.push({ name: winner.name, votes: winner.votes, round, divisor: ++winner.seats, tie });
  }
  return { standings, leftovers, useful };
}
