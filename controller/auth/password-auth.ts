import { THEMES } from '../context.ts';
import { field } from '../fields.ts';
import { form } from '../forms/form.ts';
import { action } from '../machine/action.ts';
import { localAddress } from '../machine/addresses.ts';
import { outcome, redirect, refuse } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { manageUsers, NEW_PASSWORD } from './manage-users.ts';
import { tokenPages } from './tokens.ts';
import { authenticate, createUser, setPassword, storedUsers } from './users.ts';

const wayBack = form({ next: field.hidden({ optional: true }) });

const credentials = form({
  login: field.text({ maxLength: 100, autocomplete: 'username' }),
  password: field.password({ autocomplete: 'current-password' }),
});

/** Sign-in with a login and a password, kept in the framework's own tables. See docs/auth.md for the flow to declare. */
export const passwordAuth = {
  users: storedUsers,
  createUser,

  /** The form of the sign-in flow's `get:init`. */
  wayBack,

  page: state({ view: 'handrail/sign-in' }),

  signIn: action({
    form: credentials,
    params: wayBack,
    throttle: ({ login }) => login.toLowerCase(),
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
    throttle: (_, user) => user?.name.toLowerCase() ?? '',
    async run({ db, input, user }) {
      const signIn = user && (await authenticate(db, user.name, input.currentPassword));
      if (!signIn) return refuse({ currentPassword: 'handrail.auth.wrong-password' });
      await setPassword(db, signIn, input.newPassword);
      return outcome('done', { signIn, notice: 'handrail.auth.password-changed' });
    },
  }),
  tokens: tokenPages,
  /** A resource, for administrators, of the users and their rights. */
  manageUsers,
  signOut: action({ run: () => outcome('done', { signOut: true, notice: 'handrail.auth.signed-out' }) }),
};
