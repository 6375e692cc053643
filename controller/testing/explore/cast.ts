// The people whose parts exploring takes, and their browsers.

import { areStored, createUser } from '../../auth/users.ts';
import type { User } from '../../context/context.ts';
import type { Config } from '../../machine/config.ts';
import type { FlowNode, Machine, StateNode } from '../../machine/nodes.ts';
import { BUILT_IN_RIGHTS, hasRights } from '../../machine/rights.ts';
import type { TestApp } from '../app.ts';
import type { Visitor } from '../visitor.ts';
import type { ExploreOptions } from './exploration.ts';

export const EXPLORER = { login: 'explorer', password: 'a password for exploring' };
/** The explorer's own, so that a form that looks for an account by its address finds one. */
export const EMAIL = 'sample@example.com';

export interface Role {
  /** As the steps to a failure name it. */
  name: string;
  /** Unknown if the application supplies the browser. One who is not signed in has none. */
  rights?: readonly string[];
  newBrowser(): Visitor | Promise<Visitor>;
}

const rightsIn = (states: readonly StateNode[]): string[] =>
  states.flatMap(({ rights, allowed }) => [rights, ...[...allowed.values()].map((action) => action.rights)].flat());

function userWith(name: string, rights: readonly string[]): User {
  const declared = rights.filter((right) => !BUILT_IN_RIGHTS.includes(right));
  return { id: name, name, administrator: rights.includes('administrator'), rights: [...new Set(declared)] };
}

/** Whether a role is known not to have a right. */
export const lacks = ({ name, rights }: Role, right: string): boolean =>
  rights !== undefined && !hasRights(rights.length > 0 ? userWith(name, rights) : undefined, [right]);

export class Cast {
  /** Whoever opens a mailed link. */
  readonly guest: Role;
  readonly #app: TestApp;
  readonly #auth: Config['auth'];
  readonly #owners = new Map<FlowNode, Role>();
  readonly #strangers = new Map<FlowNode, Role>();
  readonly #holders = new Map<StateNode, Role>();
  #explorer!: Role;
  #users = 0;

  private constructor(app: TestApp, { auth }: Config) {
    this.#app = app;
    this.#auth = auth;
    this.guest = this.#anonymous('another browser');
  }

  /** Adds the users that it needs to the database. */
  static async of(app: TestApp, config: Config, { flows }: Machine, options: ExploreOptions): Promise<Cast> {
    const cast = new Cast(app, config);
    await cast.#addExplorer(options);
    for (const flow of flows.values()) await cast.#addRolesIn(flow, options);
    return cast;
  }

  /** The explorer, who may do anything, would be a holder of their own run. So a flow with holders has its own visitor. */
  visitorOf(flow: FlowNode): Role {
    return this.#owners.get(flow) ?? this.#explorer;
  }

  holderOf(state: StateNode): Role {
    return this.#holders.get(state) ?? this.#explorer;
  }

  strangerTo(flow: FlowNode): Role {
    return this.#strangers.get(flow) ?? this.#anonymous('a stranger');
  }

  async #addExplorer({ visitor }: ExploreOptions): Promise<void> {
    const [app, auth] = [this.#app, this.#auth];
    const user = areStored(auth?.users)
      ? await createUser(app.db, { ...EXPLORER, email: EMAIL, administrator: true })
      : auth && !auth.users && { ...userWith(EXPLORER.login, ['administrator']), id: '1' };
    this.#explorer = {
      name: 'the visitor',
      newBrowser: () => visitor?.(app) ?? (user ? app.signedIn(user) : app.visitor()),
    };
  }

  async #addRolesIn(flow: FlowNode, { visitor, holder: browserOf }: ExploreOptions): Promise<void> {
    const states = [...flow.states.values()];
    const held = states.filter(({ holder }) => holder);
    if (held.length === 0) return;
    for (const state of held) {
      const right = state.holder as string;
      const name = `a holder of ${right}`;
      const role = browserOf
        ? { name, newBrowser: () => browserOf(this.#app, right) }
        : await this.#signedIn(name, [right, ...rightsIn([state])]);
      if (role) this.#holders.set(state, role);
    }
    const ofStaff = ['administrator', ...held.map(({ holder }) => holder)];
    const rights = [
      ...[...flow.entries.values()].flatMap((entry) => entry.rights),
      ...rightsIn(states.filter(({ holder }) => !holder)).filter((right) => !ofStaff.includes(right)),
    ];
    const owner = rights.length > 0 ? await this.#signedIn('the owner', rights) : this.#anonymous('the owner');
    if (owner && !visitor) this.#owners.set(flow, owner);
    const stranger = await this.#signedIn('a stranger', ['signed-in', ...rights]);
    if (stranger) this.#strangers.set(flow, stranger);
  }

  #anonymous(name: string): Role {
    return { name, rights: [], newBrowser: () => this.#app.visitor() };
  }

  /** There is no way to add a user to an application that keeps its own. */
  async #signedIn(name: string, rights: readonly string[]): Promise<Role | undefined> {
    const users = this.#auth?.users;
    if (users && !areStored(users)) return undefined;
    const user = userWith(`${EXPLORER.login}-${++this.#users}`, rights);
    const known = users ? await createUser(this.#app.db, { ...user, login: user.name }) : user;
    return { name, rights, newBrowser: () => this.#app.signedIn(known) };
  }
}
