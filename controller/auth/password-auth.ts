import { THEMES } from '../context/context.ts';
import { form } from '../forms/form.ts';
import { action } from '../machine/action.ts';
import { localAddress } from '../machine/addresses.ts';
import type { Flow } from '../machine/declarations.ts';
import { field } from '../machine/field.ts';
import { flow } from '../machine/flow.ts';
import { outcome, redirect, refuse } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { unfinishedRuns } from '../runs/unfinished.ts';
import { manageUsers, NEW_PASSWORD } from './manage-users.ts';
import { recipients } from './recipients.ts';
import { resetFlowOf, resetPassword } from './reset-password.ts';
import { tokenPages } from './tokens.ts';
import { authenticate, createUser, replacePassword, storedUsers } from './users.ts';

const wayBack = form({ next: field.hidden({ optional: true }) });

const credentials = form({
  login: field.text({ maxLength: 100, autocomplete: 'username' }),
  password: field.password({ autocomplete: 'current-password' }),
});

const parts = {
  users: storedUsers,
  createUser,
  recipients,

  /** The form of the sign-in flow's `get:init`. */
  wayBack,

  page: state({ view: 'handrail/sign-in', load: (context): object => ({ resetFlow: resetFlowOf(context) }) }),

  signIn: action({
    form: credentials,
    params: wayBack,
    throttle: ({ login }) => login,
    async run({ db, input, params: { next } }) {
      const signIn = await authenticate(db, input.login, input.password);
      if (!signIn) return refuse('handrail.auth.refused');
      return next && localAddress(next) ? redirect(next, { signIn }) : outcome('done', { signIn });
    },
  }),

  /** Keeps a theme with the signed-in user. */
  chooseTheme: action({
    form: form({ theme: field.choice({ options: THEMES, control: 'radios' }) }),
    async run({ db, input: { theme }, user }) {
      await db.run('update handrail.users set theme = $2 where id = $1', [user?.id, theme]);
      return outcome('done', { toast: 'handrail.auth.theme-saved' });
    },
  }),

  /** Asks for the present password, and ends the user's other sessions. */
  changePassword: action({
    form: form({
      currentPassword: field.password({ autocomplete: 'current-password' }),
      newPassword: field.password(NEW_PASSWORD),
      confirmation: field.password({ autocomplete: 'new-password', sameAs: 'newPassword' }),
    }),
    throttle: (_, user) => user?.name ?? '',
    async run({ db, input, user }) {
      if (!user || !(await replacePassword(db, user.id, input.currentPassword, input.newPassword)))
        return refuse({ currentPassword: 'handrail.auth.wrong-password' });
      return outcome('done', { signIn: user.id, notice: 'handrail.auth.password-changed' });
    },
  }),
  signOut: action({ run: () => outcome('done', { signOut: true, notice: 'handrail.auth.signed-out' }) }),
};

/**
 * Offers someone who is signed in a link onward. A redirect would trap the Back button, and go round in circles with
 * an action that sends them here.
 */
export const signInOrGoOn = (home: string) =>
  state({
    view: 'handrail/sign-in',
    load(context) {
      const { next } = context.params as { next?: string };
      return { onward: context.user && { home, next: next && localAddress(next) }, resetFlow: resetFlowOf(context) };
    },
    // An empty title leaves the state's own, which the application may have reworded.
    title: ({ onward }) => (onward ? 'handrail.auth.signed-in' : ''),
  });

type AccountEntry = 'get:init' | 'get:preferences' | 'get:password' | 'get:tokens' | 'get:unfinished';

/** `name` is the flow's own, and `home` is where a sign-in leads when there is no page to go back to. */
function account({ name = 'account', home }: { name?: string; home: string }): Flow<AccountEntry> {
  const right = 'signed-in';
  // biome-ignore format: the machine reads as a table
  return flow({
    entry: ['get:init', 'get:preferences', 'get:password', 'get:tokens', 'get:unfinished'],
    everywhere: ['post:sign-out'],
    actions: {
      'get:init':          { form: wayBack,               to: 'sign-in' },
      'get:preferences':   {                              to: 'preferences' },
      'get:password':      {                              to: 'password' },
      'get:tokens':        {                              to: 'tokens' },
      'get:unfinished':    {                              to: 'unfinished' },
      'post:sign-in':      { run: parts.signIn,           to: { flow: home } },
      'post:sign-out':     { run: parts.signOut,          to: { flow: name } },
      'post:theme':        { run: parts.chooseTheme,      to: 'preferences' },
      'post:password':     { run: parts.changePassword,   to: 'preferences' },
      'post:create-token': { run: tokenPages.create,      to: 'tokens' },
      'post:revoke-token': { run: tokenPages.revoke,      to: 'tokens' },
      'post:discard':      { run: unfinishedRuns.discard, to: 'unfinished' },
    },
    states: {
      'sign-in':   { show: signInOrGoOn(home),     allow: ['post:sign-in'] },
      preferences: { show: 'handrail/preferences', allow: ['post:theme'], right },
      password:    {                               allow: ['post:password'], right },
      tokens:      { show: tokenPages.list,        allow: ['post:create-token', 'post:revoke-token'], right },
      unfinished:  { show: unfinishedRuns.list,    allow: ['post:discard'], right },
    },
  });
}

/**
 * Sign-in with a login and a password, kept in the framework's own tables.
 *
 * @example
 * auth: { users: passwordAuth.users, signIn: 'account' },
 * flows: { account: passwordAuth.account({ home: 'shop' }), users: passwordAuth.manageUsers() },
 */
export const passwordAuth = { ...parts, account, manageUsers, resetPassword };
