import { typed } from '../../common/typed.ts';
import type { Context } from '../../context/context.ts';
import { action } from '../../machine/action.ts';
import type { Flow } from '../../machine/declarations.ts';
import { outcome } from '../../machine/results.ts';
import { type Screen, state } from '../../machine/state.ts';
import { manageUsers } from '../manage-users.ts';
import { passwordAuth, signInOrGoOn } from '../password-auth.ts';
import { providedUsers } from '../users.ts';
import { settingWarnings } from './checks.ts';
import { OPENID, type OpenIdOptions } from './options.ts';
import { signInSteps } from './steps.ts';
import { createProvidedUser, isProvided } from './users.ts';

function without<Graph extends Flow<string>>(graph: Graph, names: readonly string[]): Graph {
  const keeps = (name: string): boolean => !names.includes(name);
  const kept = <Value>(table: Readonly<Record<string, Value>>): [string, Value][] =>
    Object.entries(table).filter(([name]) => keeps(name));
  const states = kept(graph.states).map(([name, { allow, ...rest }]) => [
    name,
    { ...rest, allow: Array.isArray(allow) ? allow.filter(keeps) : allow },
  ]);
  return {
    ...graph,
    entry: graph.entry.filter(keeps),
    actions: Object.fromEntries(kept(graph.actions)),
    states: Object.fromEntries(states),
  };
}

const isUserProvided = ({ db, user }: Context): Promise<boolean> => isProvided(db, user?.id);

/** A page that leads the provider's users to their preferences instead. */
const notForProvided = (screen: Screen, warning: string): Screen => ({
  ...screen,
  outcomes: ['provided'],
  load: async (context) =>
    (await isUserProvided(context)) ? outcome('provided', { warning }) : screen.load?.(context),
});

const signOut = action({
  async run(context) {
    const left = (await isUserProvided(context)) ? 'yes' : undefined;
    return outcome('done', { signOut: true, notice: 'handrail.auth.signed-out', params: { left } });
  },
});

/** The flow of `passwordAuth.account`, with the provider beside the password form or in its place. */
function account(
  options: OpenIdOptions,
): Flow<'get:init' | 'get:preferences' | 'get:password' | 'get:tokens' | 'get:unfinished'> {
  const { name = 'account', home, passwords, tokenDays } = options;
  const { enter, start, finish, standing } = signInSteps(options);
  const stock = passwordAuth.account({ name, home });
  const { preferences, password, tokens } = stock.states;
  const again = { flow: name };
  const provided = { provided: 'preferences' };

  const stockPage = signInOrGoOn(home) as Screen;
  const signInPage: Screen = {
    ...stockPage,
    load: async (context) => ({
      ...(stockPage.load?.(context) as object),
      provider: context.user ? {} : await standing(context),
    }),
  };
  const preferencesPage = state({
    view: 'handrail/preferences',
    async load(context) {
      const hasNoPassword = await isUserProvided(context);
      return { hasNoPassword, hasNoTokens: hasNoPassword && !tokenDays };
    },
  });
  const returnPage = state({ view: 'handrail/openid/return', params: typed<{ secret: string }>() });
  const passwordPage = notForProvided(state({}), 'handrail.openid.no-password');
  const tokensPage = notForProvided(tokens?.show as Screen, 'handrail.openid.no-tokens');

  // biome-ignore format: the machine reads as a table
  const whole = {
    ...stock,
    actions: {
      ...stock.actions,
      'get:init':           { run: enter,   to: { asked: 'sign-in', returned: 'returned', again } },
      'post:openid':        { run: start,   to: { again } },
      'post:openid-finish': { run: finish,  to: { done: { flow: home }, again } },
      'post:sign-out':      { run: signOut, to: again },
    },
    states: {
      ...stock.states,
      'sign-in':   { show: signInPage, allow: ['post:openid', 'post:sign-in'] },
      returned:    { show: returnPage, allow: ['post:openid-finish'] },
      preferences: { ...preferences, show: preferencesPage },
      password:    { ...password, show: passwordPage, to: provided },
      tokens:      tokenDays ? { ...tokens } : { ...tokens, show: tokensPage, to: provided },
    },
    stockTexts: ['handrail.openid'],
    warnings: settingWarnings(options),
    [OPENID]: options,
  };
  return passwords ? whole : without(whole, ['post:sign-in', 'get:password', 'post:password', 'password']);
}

/**
 * Sign-in through an OpenID Connect provider, instead of passwords or beside them.
 *
 * @example
 * auth: { users: openIdAuth.users, signIn: 'account', rights: ['articles.update'] },
 * flows: { account: openIdAuth.account({ home: 'shop', issuer, clientId, clientSecret, rights: { groups: { editors: 'articles.update' } } }) },
 */
export const openIdAuth = {
  /** For an application with no passwords. Beside passwords, `passwordAuth.users` finds both kinds of user. */
  users: providedUsers,
  account,
  createUser: createProvidedUser,
  /** The users' pages, without those that add a user with a password. */
  manageUsers: (): Flow<'get:init'> => without(manageUsers(), ['get:add', 'post:create', 'new']),
};
