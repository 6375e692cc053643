import type { Db } from 'koa-handrail';
import type { Bracket, Scale } from '../actions/rules.ts';

export async function readScale(db: Db, year: number): Promise<Scale> {
  const constants = await db.one<Omit<Scale, 'brackets' | 'single' | 'couple'>>(
    `select deduction_rate as "deductionRate", least_deduction as "leastDeduction", most_deduction as "mostDeduction",
       half_part_ceiling as "halfPartCeiling", discount_rate as "discountRate", reduction_rate as "reductionRate",
       reduction_per_half_part as "reductionPerHalfPart", least_collected as "leastCollected"
     from years where year = $1`,
    [year],
  );
  const household = (adults: number): Promise<Scale['single']> =>
    db.one(
      `select discount_base as "discountBase", simplified_discount_below as "simplifiedDiscountBelow",
         simplified_reduction_below as "simplifiedReductionBelow", reduction_top as "reductionTop", reduction_width as "reductionWidth"
       from households where year = $1 and adults = $2`,
      [year, adults],
    );
  const brackets = await db.any<Bracket>(
    'select up_to as "upTo", rate, subtract from brackets where year = $1 order by up_to',
    [year],
  );
  return { ...constants, brackets, single: await household(1), couple: await household(2) };
}

declare module 'koa-handrail' {
  interface Services {
    scale: Scale;
  }
}
