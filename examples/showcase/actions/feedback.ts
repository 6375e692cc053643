import { action, field, form, outcome } from 'koa-handrail';

export const say = action({
  form: form({ kind: field.choice({ options: ['notice', 'warning', 'toast'] }) }),
  run: ({ input: { kind } }) => outcome('done', { [kind]: `said.${kind}` }),
});

export const erase = action({ run: () => outcome('done', { toast: 'said.erased' }) });

export const chooseTheme = action({
  form: form({ theme: field.choice({ options: ['auto', 'light', 'dark', 'contrast'], control: 'radios' }) }),
  run({ input, session }) {
    session.theme = input.theme;
  },
});
