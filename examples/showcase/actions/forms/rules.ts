import { field, form } from 'koa-handrail';

export const rulesForm = form(
  {
    login: field.text({
      minLength: 3,
      messages: { required: 'problems.login-needed' },
      check: async (login, { db }) => {
        const taken = await db.oneOrNone(
          'select from taken_logins where login = lower($1)',
          [login],
        );
        return taken && ['problems.login-taken', { login }];
      },
    }),
    email: field.email(),
    emailAgain: field.email({ sameAs: 'email' }),
    card: field.card({ optional: true }),
    arrival: field.date(),
    departure: field.date(),
  },
  {
    rules: [
      {
        fields: ['arrival', 'departure'],
        check: (stay) =>
          stay.departure <= stay.arrival && 'problems.backwards',
      },
    ],
  },
);
