// Each command is loaded only when it is run, so that none pays for another's libraries.

import type { Command } from './command.ts';

const app = { value: 'FOLDER', about: "The application's folder, if it is not the present one" };
const json = { about: 'Print JSON' };

export const COMMANDS: Record<string, Command> = {
  new: {
    usage: 'FOLDER',
    summary: 'Make a small working application',
    flags: {
      from: { value: 'EXAMPLE', about: 'Start from a copy of an example' },
      'no-install': { about: 'Leave "npm install" for later' },
    },
    load: async () => (await import('./new.ts')).create,
  },
  add: {
    usage: 'action|state|flow FLOW [NAME]',
    summary: 'Write the files of a new part, and print its lines for config.ts',
    flags: { app, json },
    load: async () => (await import('./add.ts')).add,
  },
  dev: {
    usage: '[FOLDER]',
    summary: 'Serve the application, and reload it when a file changes',
    load: async () => (await import('./dev.ts')).dev,
  },
  start: {
    usage: '[FOLDER]',
    summary: 'Serve the application',
    load: async () => (await import('./serving.ts')).start,
  },
  work: {
    usage: '[FOLDER]',
    summary: "Run the application's jobs, with no server",
    load: async () => (await import('./serving.ts')).workCommand,
  },
  demo: {
    usage: '',
    summary: 'Serve the store that comes with Handrail',
    load: async () => (await import('./serving.ts')).demo,
  },
  example: {
    usage: '[NAME]',
    summary: 'Serve one of the examples',
    load: async () => (await import('./serving.ts')).example,
  },
  check: {
    usage: '',
    summary: 'Find mistakes in the machine, the views and the messages, with no database',
    flags: { code: { about: 'Also run tsc and lint, and report all three together' }, app, json },
    load: async () => (await import('./check.ts')).check,
  },
  lint: {
    usage: '',
    summary: 'Find promises that nothing waits for, such as a query with no await',
    flags: { app, json },
    load: async () => (await import('./lint.ts')).lint,
  },
  graph: {
    usage: '[FLOW]',
    summary: 'Print each flow as Mermaid, or write it as SVG and Mermaid',
    flags: { out: { value: 'FOLDER', about: 'Write FLOW.svg and FLOW.mmd there' }, app, json },
    load: async () => (await import('./analysis.ts')).graph,
  },
  test: {
    usage: '[PART…]',
    summary: 'Run the uvu files below test/, or those with a PART in their path',
    flags: {
      grep: { value: 'TEXT', about: 'Run only the tests whose title contains TEXT' },
      quick: { about: 'Leave out the files named *.slow.test.ts, unless a PART is given' },
      slow: { about: 'Run only those files, unless a PART is given' },
      'no-skips': { about: 'Count a skipped test as failed' },
      app,
    },
    load: async () => (await import('./runner/run-tests.ts')).runTests,
  },
  explore: {
    usage: '[FOLDER]',
    summary: 'Walk the application on a scratch database, and check each state',
    flags: {
      options: {
        value: 'FILE',
        about: 'The module whose default export has the samples, if it is not test/explore.ts',
      },
      app,
      json,
    },
    load: async () => (await import('./explore.ts')).exploreCommand,
  },
  funnel: {
    usage: 'FLOW',
    summary: 'Tell from the journal how many runs reach each state, and where they stop',
    flags: {
      since: { value: 'DAY', about: 'Only runs begun since, as in 2025-12-31' },
      out: { value: 'FILE', about: 'Also write the diagram with these counts, as SVG' },
      app,
      json,
    },
    load: async () => (await import('./analysis.ts')).funnel,
  },
  migrate: {
    usage: '',
    summary: 'Apply the pending migrations, as a start does',
    flags: { app, json },
    load: async () => (await import('./upkeep.ts')).migrateCommand,
  },
  user: {
    usage: 'LOGIN',
    summary: "Create an administrator, or reset a user's password",
    flags: {
      'password-stdin': { about: 'Read the password from standard input instead of generating one' },
      email: {
        value: 'ADDRESS',
        about: "Set the e-mail address. An existing user's password then stays, unless one is given",
      },
      administrator: { about: 'Also make an existing user an active administrator' },
      app,
      json,
    },
    load: async () => (await import('./user.ts')).user,
  },
  erase: {
    usage: '',
    summary: 'Remove what the framework holds of one user or one run',
    flags: {
      user: { value: 'ID|LOGIN', about: 'The user, with their account and their runs' },
      run: { value: 'ID|REFERENCE', about: 'The run' },
      'dry-run': { about: 'Only say what would be removed' },
      prefix: { value: 'PATH', about: 'Where the application is mounted, if its config has no name' },
      app,
      json,
    },
    load: async () => (await import('./erase.ts')).eraseCommand,
  },
  backup: {
    usage: 'FILE',
    summary: 'Copy the embedded database to a zip file, even while the application runs',
    flags: { app, json },
    load: async () => (await import('./upkeep.ts')).backup,
  },
  restore: {
    usage: 'FILE',
    summary: 'Make the embedded database from a backup',
    flags: { replace: { about: 'Move aside the database that is there' }, app, json },
    load: async () => (await import('./upkeep.ts')).restoreCommand,
  },
};
