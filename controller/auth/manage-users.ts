import { internalsOf } from '../context/internals.ts';
import { boolean, choices } from '../forms/choice-fields.ts';
import type { Field } from '../forms/field.ts';
import { form } from '../forms/form.ts';
import { email, password, text } from '../forms/text-fields.ts';
import type { Flow } from '../machine/declarations.ts';
import { table } from '../repository/table.ts';
import { resource } from '../resources/resource.ts';
import { isProvided } from './openid/users.ts';
import { setPassword } from './users.ts';

export const NEW_PASSWORD = { autocomplete: 'new-password', minLength: 8, maxLength: 1000, strength: true };

const account = {
  // HTTP Basic ends the login at its first colon.
  login: text({
    maxLength: 100,
    autocomplete: 'off',
    check: (login) => login.includes(':') && 'handrail.users.no-colon',
  }),
  email: email({ optional: true, autocomplete: 'off' }),
  administrator: boolean(),
  active: boolean(),
};

const FROM_PROVIDER = ['login', 'email', 'administrator'] as const;

const rights: Field<string[]> = {
  ...choices({
    options: (context) =>
      (internalsOf(context).runtime.config.auth?.rights ?? []).map((value) => ({ value, label: value })),
  }),
  control: 'rights',
};

export function manageUsers(): Flow<'get:init'> {
  const { login, ...standing } = account;
  const users = resource({
    table: table({
      name: 'handrail.users',
      form: form(account),
      key: 'login',
      rules: {
        save: async (row, { db, stored }) =>
          stored !== undefined &&
          FROM_PROVIDER.some((name) => row[name] !== stored[name]) &&
          (await isProvided(db, stored.id)) &&
          'handrail.users.provided',
      },
    }),
    right: 'administrator',
    forms: {
      new: form({ login, password: password(NEW_PASSWORD), ...standing, rights }),
      edit: form({ login, newPassword: password({ ...NEW_PASSWORD, optional: true }), ...standing, rights }),
    },
    views: { new: 'handrail/new-user', edit: 'handrail/edit-user' },
    load: ({ db }, { id }) =>
      db.one(
        `select array(select name from handrail.rights where user_id = $1 order by name) as rights,
           (select openid_issuer from handrail.users where id = $1) as issuer,
           (select openid_subject from handrail.users where id = $1) as subject`,
        [id],
      ),
    async afterSave({ db }, id, input) {
      // Their page offers neither a password nor rights.
      if (await isProvided(db, id)) return;
      const chosen = input.password ?? input.newPassword;
      if (chosen) await setPassword(db, id, String(chosen));
      await db.run(
        'delete from handrail.rights where user_id = $1; insert into handrail.rights select $1, unnest($2::text[])',
        [id, input.rights],
      );
    },
  });
  return { ...users, stockTexts: ['handrail.users', ...(users.stockTexts ?? [])] };
}
