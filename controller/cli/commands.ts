// Each command is loaded only when it is run, so that none pays for another's libraries.

import type { Command } from './command.ts';

const app = { value: 'FOLDER', about: "The application's folder, if it is not the present one" };
const json = { about: 'Print JSON' };

export const COMMANDS: Record<string, Command> = {
  start: {
    usage: '[FOLDER]',
    summary: 'Serve the application',
    load: async () => (await import('./serving.ts')).start,
  },
  example: {
    usage: '[NAME]',
    summary: 'Serve one of the examples',
    load: async () => (await import('./serving.ts')).example,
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
      administrator: { about: 'Also make an existing user an active administrator' },
      app,
      json,
    },
    load: async () => (await import('./upkeep.ts')).user,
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
