import Big from 'big.js';

export interface Bracket {
  upTo: number | null;
  rate: string;
  subtract: string;
}

export interface Scale
  extends Record<
    'single' | 'couple',
    Record<
      'discountBase' | 'simplifiedDiscountBelow' | 'simplifiedReductionBelow' | 'reductionTop' | 'reductionWidth',
      number
    >
  > {
  brackets: Bracket[];
  deductionRate: string;
  leastDeduction: number;
  mostDeduction: number;
  halfPartCeiling: number;
  discountRate: string;
  reductionRate: string;
  reductionPerHalfPart: number;
  leastCollected: number;
}

export interface Household {
  married: 'yes' | 'no';
  children: number;
  salary: number;
  rules: 'law' | 'simplified';
}

/** Whole euros, but for the rate, the parts and a simplified deduction. */
export interface Assessment extends Record<'tax' | 'payable' | 'discount' | 'reduction' | 'surcharge', number> {
  rate: string;
  working: Record<'deduction' | 'parts', string> &
    Record<'income' | 'onAllParts' | 'onAdults' | 'gross' | 'fromChildren' | 'fromDeduction', number>;
}

const within = (value: Big, least: Big.BigSource, most: Big.BigSource): Big =>
  value.lt(least) ? Big(least) : value.gt(most) ? Big(most) : value;

export function assess(scale: Scale, { married, children, salary, rules }: Household): Assessment {
  const isLaw = rules === 'law';
  const euros = (amount: Big, simplified: Big.RoundingMode): number =>
    amount.round(0, isLaw ? Big.roundHalfUp : simplified).toNumber();
  const [adults, own] = married === 'yes' ? [2, scale.couple] : [1, scale.single];
  const halves = children + Math.max(children - 2, 0);
  const parts = Big(halves).div(2).plus(adults);

  const tenth = Big(salary).times(scale.deductionRate);
  const exactDeduction = within(tenth, scale.leastDeduction, scale.mostDeduction);
  const deduction = isLaw ? exactDeduction.round(0, Big.roundHalfUp) : exactDeduction;
  const income = Math.max(euros(Big(salary).minus(deduction), Big.roundDown), 0);

  function byScale(shares: Big): { amount: number; rate: string } {
    const bracket = scale.brackets.find(({ upTo }) => upTo === null || shares.times(upTo).gte(income));
    if (!bracket) throw new Error('The scale has no top bracket');
    return {
      amount: euros(Big(income).times(bracket.rate).minus(shares.times(bracket.subtract)), Big.roundDown),
      rate: bracket.rate,
    };
  }
  const [all, ofAdults] = [byScale(parts), byScale(Big(adults))];
  const onAdults = ofAdults.amount - scale.halfPartCeiling * halves;
  const gross = Math.max(all.amount, onAdults);

  const hasDiscount = isLaw || gross < own.simplifiedDiscountBelow;
  const discount = hasDiscount
    ? euros(within(Big(own.discountBase).minus(Big(gross).times(scale.discountRate)), 0, gross), Big.roundUp)
    : 0;

  const fullReduction = Big(gross - discount).times(scale.reductionRate);
  const room = (isLaw ? own.reductionTop : own.simplifiedReductionBelow) + scale.reductionPerHalfPart * halves - income;
  // The law lets it taper off over a band of income, where the simplified rules stop it short.
  const tapered = fullReduction.times(within(Big(room), 0, own.reductionWidth)).div(own.reductionWidth);
  const reduction = euros(isLaw ? tapered : fullReduction.times(Number(room > 0)), Big.roundUp);

  const tax = gross - discount - reduction;
  const fromChildren = gross - all.amount;
  const fromDeduction = Math.max(Big(income).minus(salary).plus(tenth).round(0, Big.roundDown).toNumber(), 0);
  return {
    tax,
    payable: isLaw && tax < scale.leastCollected ? 0 : tax,
    discount,
    reduction,
    rate: (onAdults > all.amount ? ofAdults : all).rate,
    surcharge: fromChildren + fromDeduction,
    working: {
      deduction: deduction.toFixed(),
      income,
      parts: parts.toFixed(),
      onAllParts: all.amount,
      onAdults,
      gross,
      fromChildren,
      fromDeduction,
    },
  };
}
