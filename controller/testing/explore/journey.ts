import { Addresses, PARAMETER } from '../../machine/addresses.ts';
import type { FlowNode, Machine } from '../../machine/nodes.ts';
import type { Page, Visitor } from '../visitor.ts';
import type { Result } from './background.ts';
import type { Role } from './cast.ts';
import type { Step } from './steps.ts';

/** Some steps, and where they have led. */
export interface Journey extends Result {
  steps: readonly Step[];
  page: Page;
  /** Whose page that is. */
  role: Role;
  browsers: ReadonlyMap<Role, Visitor>;
  /** The latest run on the way, of a flow that waits. */
  run: { flow: FlowNode; id: string; owner: Role } | undefined;
}

export const parameterOf = ({ address }: Page, name: keyof typeof PARAMETER): string | null =>
  new URLSearchParams(address.split('?')[1]).get(PARAMETER[name]);

/** Whoever first comes to a run has begun it. */
export function runAt(page: Page, role: Role, earlier: Journey['run'], machine: Machine): Journey['run'] {
  const flow = new Addresses().flowAt(page.address, machine);
  const id = parameterOf(page, 'run');
  return flow?.waits && id && id !== earlier?.id ? { flow, id, owner: role } : earlier;
}

export function putBackCookies({ cookies }: Visitor, held: ReadonlyMap<string, string>): void {
  cookies.clear();
  for (const cookie of held) cookies.set(...cookie);
}
