import { defineConfig, flow } from 'koa-handrail';
import { calculateFile, downloadResults } from './actions/batch.ts';
import { calculate } from './actions/calculate.ts';
import { assessmentFields } from './actions/forms.ts';
import { deleteSimulation, endSession } from './actions/simulations.ts';
import { readScale } from './db/scale.ts';
import { batchResult, result, simulations } from './states/pages.ts';

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'tax',
  locales: ['en', 'fr'],
  services: { scale: ({ db }) => readScale(db, 2019) },
  api: {
    operations: {
      'post:batch': { run: calculate, each: true, returns: assessmentFields, summary: 'The tax of each household, in order' },
    },
  },
  flows: {
    tax: flow({
      entry: ['get:init', 'get:simulations', 'get:batch'],
      everywhere: ['post:end'],
      menu: [
        { action: 'get:init' },
        { action: 'get:simulations' },
        { action: 'get:batch' },
        { action: 'post:end', confirm: 'end-warning' },
      ],
      actions: {
        'get:init':        {                        to: 'form' },
        'get:clear':       {                        to: 'form' },
        'get:simulations': {                        to: 'simulations' },
        'get:batch':       {                        to: 'batch' },
        'get:download':    { run: downloadResults },
        'post:calculate':  { run: calculate,        to: 'result' },
        'post:delete':     { run: deleteSimulation, to: 'simulations' },
        'post:batch':      { run: calculateFile,    to: 'batch-result' },
        'post:end':        { run: endSession,       to: 'form' },
      },
      states: {
        form:           { show: 'calculator', allow: ['post:calculate', 'get:clear'] },
        result:         { show: result,       allow: ['post:calculate', 'get:clear'] },
        simulations:    { show: simulations,  allow: ['post:delete'] },
        batch:          { show: 'batch',      allow: ['post:batch'] },
        'batch-result': { show: batchResult,  allow: ['get:download'] },
      },
    }),
  },
});
