import { defineConfig, flow } from 'koa-handrail';
import { calculatePasted, calculateRows, startCorrecting } from './actions/calculate.ts';
import { deleteElection, openElection, saveElection } from './actions/saved.ts';
import { result, saved } from './states/pages.ts';

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'elections',
  locales: ['en', 'fr'],
  menu: [
    { label: 'menu.new',     flow: 'election' },
    { label: 'titles.saved', flow: 'election', action: 'get:saved' },
  ],
  flows: {
    election: flow({
      runs: true,
      entry: ['get:init', 'get:saved'],
      actions: {
        'get:init':       {                       to: 'form' },
        'get:saved':      {                       to: 'saved' },
        'post:calculate': { run: calculatePasted, to: 'result' },
        'post:correct':   { run: startCorrecting, to: 'correct' },
        'post:apply':     { run: calculateRows,   to: 'result' },
        'post:save':      { run: saveElection,    to: 'result' },
        'post:open':      { run: openElection,    to: { opened: 'result', gone: 'saved' } },
        'post:delete':    { run: deleteElection,  to: 'saved' },
      },
      states: {
        form:    { show: 'form',    allow: ['post:calculate'] },
        result:  { show: result,    allow: ['post:correct', 'post:save'] },
        correct: { show: 'correct', allow: ['post:apply'] },
        saved:   { show: saved,     allow: ['post:open', 'post:delete'] },
      },
    }),
  },
});
