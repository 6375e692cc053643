import { action, defineConfig, field, flow, form, outcome, subflow, typed } from 'koa-handrail';
import {
  createNote,
  forget,
  noteDetail,
  noteEditor,
  noteForm,
  noteKey,
  noteList,
  noteSearch,
  pickNote,
  updateNote,
} from './parts.ts';

const sound = flow({
  entry: ['get:init', 'get:detail'],
  everywhere: ['post:forget'],
  menu: [{ action: 'get:add' }],
  renamed: { index: 'list' },
  actions: {
    'get:init': { form: noteSearch, to: 'list' },
    'get:detail': { form: noteKey, to: 'detail' },
    'get:add': { to: 'new' },
    'get:edit': { to: 'edit' },
    'post:create': { run: createNote, to: 'edit' },
    'post:update': { run: updateNote, to: { saved: 'list', stale: 'edit' }, final: 'saved' },
    'post:forget': { run: forget, to: { flow: 'notes' } },
  },
  states: {
    list: { show: noteList, allow: ['get:add'] },
    detail: { show: noteDetail, allow: ['get:edit'] },
    new: { show: 'new', allow: ['post:create'] },
    edit: { show: noteEditor, allow: ['post:update'], to: { gone: 'list' } },
    draft: { allow: 'any' },
  },
});

flow({
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'lsit' }, // error: "lsit"
  },
  states: { list: { show: noteList } },
});

flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'list' }, 'post:create': { run: createNote, to: 'list' } },
  states: {
    list: { show: noteList, allow: ['post:craete'] }, // error: "post:craete"
  },
});

flow({
  entry: ['get:inti'], // error: "get:inti"
  actions: { 'get:init': { to: 'list' } },
  states: { list: {} },
});

flow({
  entry: ['post:forget'], // error: "post:forget"
  actions: { 'get:init': { to: 'list' }, 'post:forget': { run: forget, to: 'list' } },
  states: { list: {} },
});

flow({
  entry: ['get:init'],
  actions: {
    'get:init': { form: noteKey, to: 'edit' },
    'post:unmapped': { run: updateNote, to: { saved: 'list' } }, // error: stale
    'post:extra': { run: updateNote, to: { saved: 'list', stale: 'list', lost: 'list' } }, // error: lost
    'post:lumped': { run: updateNote, to: 'list' }, // error: saved
    'post:misspelt': { run: updateNote, to: { saved: 'list', stale: 'eidt' } }, // error: "eidt"
    'post:nowhere': { run: forget }, // error: 'to'
    'post:final': { run: updateNote, to: { saved: 'list', stale: 'list' }, final: 'svaed' }, // error: "svaed"
    'post:key': { run: forget, to: 'list', rigth: 'notes.add' }, // error: rigth
    'post:no-id': { form: noteForm, to: 'edit' }, // error: "edit"
  },
  states: {
    list: { show: noteList, allow: ['post:extra'] }, // error: "post:extra"
    edit: { show: noteEditor, to: { gone: 'list' } },
    unmapped: { show: noteEditor }, // error: 'to'
    key: { shwo: noteList }, // error: shwo
  },
});

const shelfKey = form({ shelf: field.text() });

flow({
  entry: ['get:init', 'get:bare'],
  runs: true,
  actions: {
    'get:init': { form: shelfKey, to: 'pick' },
    'get:bare': { to: 'pick' }, // error: "pick"
  },
  states: {
    pick: { call: pickNote, to: { picked: 'detail', cancelled: 'list' } },
    unmapped: { call: pickNote, to: { picked: 'detail' } }, // error: cancelled
    empty: { call: pickNote, to: { picked: 'detail', cancelled: 'detail' } }, // error: "detail"
    detail: { show: noteDetail },
    list: { show: noteList },
  },
});

subflow({
  start: 'pikc', // error: "pikc"
  exits: { picked: typed<{ id: number }>(), cancelled: typed() },
  actions: {
    'post:misspelt': { to: { exit: 'canceled' } }, // error: "canceled"
    'post:no-id': { to: { exit: 'picked' } }, // error: "picked"
  },
  states: { pick: {} },
});

defineConfig({
  root: '.',
  flows: { notes: sound },
  home: 'ntoes', // error: "ntoes"
  menu: [
    { label: 'a', flow: 'notes', action: 'get:detail' },
    { label: 'b', flow: 'ntoes' }, // error: "ntoes"
    { label: 'c', flow: 'notes', action: 'get:add' }, // error: "get:add"
  ],
});

// A message names the parameter or the outcome at fault.
const misnamed = action({ run: () => outcome('done', { params: { noteId: 1 } }) });
const mistyped = action({ run: () => outcome('done', { params: { id: 'one' } }) });

flow({
  entry: ['get:init', 'get:bare'], // error: 'get:bare' needs the parameter 'id'
  everywhere: ['post:update'], // error: 'post:update' needs the parameter 'version'
  actions: {
    'get:init': { to: 'detail' }, // error: 'detail' needs the parameter 'id'
    'get:bare': { run: action({ params: noteKey, run() {} }), to: 'list' },
    'post:misnamed': { run: misnamed, to: 'detail' }, // error: 'detail' needs the parameter 'id'
    'post:mistyped': { run: mistyped, to: 'detail' }, // error: the parameter 'id' to have another type
    'post:update': { run: updateNote, to: { saved: 'list', stale: 'pick' } }, // error: the parameter 'shelf'
    'post:half': { run: updateNote, to: { saved: 'list' } }, // error: the outcome 'stale' needs a target
    'post:misspelt': { run: updateNote, to: { saved: 'list', stael: 'list' } }, // error: the outcome 'stale'
    'post:none': { run: updateNote }, // error: the outcome 'stale'
    'post:away': { run: updateNote, to: { flow: 'notes' } }, // error: the outcome 'stale'
  },
  states: {
    list: {},
    detail: { show: noteDetail, allow: ['post:half'] }, // error: 'post:half' needs the parameter 'version'
    edit: { show: noteEditor }, // error: the outcome 'gone' needs a target
    pick: { call: pickNote, to: { picked: 'detail' } }, // error: the outcome 'cancelled' needs a target
  },
});

subflow({
  start: 'detail', // error: 'detail' needs the parameter 'id'
  exits: { picked: typed<{ id: number }>() },
  actions: {
    'post:pick': { run: misnamed, to: { exit: 'picked' } }, // error: 'picked' needs the parameter 'id'
  },
  states: { detail: { show: noteDetail } },
});
