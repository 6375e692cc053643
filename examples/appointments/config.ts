import { defineConfig, flow, passwordAuth, resource, subflow, typed } from 'koa-handrail';
import { agendaFields, agendaForm, cancelAppointment, readAgenda } from './actions/agenda.ts';
import { type Client, chooseClient, chooseSlot, confirmBooking, createClient, startAtSlot } from './actions/booking.ts';
import type { Slot } from './db/agenda.ts';
import { clients, doctors } from './db/tables.ts';
import { agenda, booking, client, describeBooking, slot } from './states/pages.ts';

const toAgenda = { flow: 'agenda' };
const administrator = 'administrator';

const newClient = subflow({
  input: typed<Slot>(),
  start: 'details',
  exits: { created: typed<{ client: Client }>() },
  actions: { 'post:details': { run: createClient, to: { exit: 'created' } } },
  states: { details: { allow: ['post:details'] } },
});

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'appointments',
  locales: ['en', 'fr'],
  auth: { users: passwordAuth.users, signIn: 'account' },
  api: { operations: { 'get:agenda': { run: readAgenda, returns: agendaFields, right: 'signed-in' } } },
  menu: [
    { label: 'agenda.title',    flow: 'agenda' },
    { label: 'booking.title',   flow: 'booking' },
    { label: 'menu.unfinished', flow: 'account', action: 'get:unfinished' },
    { label: 'clients.title',   flow: 'clients', group: 'menu.records' },
    { label: 'doctors.title',   flow: 'doctors', group: 'menu.records' },
    { label: 'users.title',     flow: 'users',   group: 'menu.records' },
  ],
  flows: {
    agenda: flow({
      right: 'signed-in',
      entry: ['get:init'],
      actions: {
        'get:init':    { form: agendaForm,       to: 'day' },
        'post:cancel': { run: cancelAppointment, to: 'day' },
      },
      states: { day: { show: agenda, allow: ['post:cancel'] } },
    }),

    booking: flow({
      right: 'signed-in',
      runs: { describe: describeBooking },
      journal: true,
      entry: ['get:init', 'get:book'],
      actions: {
        'get:init':        {                      to: 'slot' },
        'get:book':        { run: startAtSlot,    to: { free: 'client', unavailable: toAgenda } },
        'post:slot':       { run: chooseSlot,     to: 'client' },
        'post:client':     { run: chooseClient,   to: 'review' },
        'post:new-client': {                      to: 'new-client' },
        'post:confirm':    { run: confirmBooking, to: { booked: 'booked', unavailable: toAgenda, 'client-gone': 'client' }, final: ['booked', 'unavailable'] },
      },
      states: {
        slot:         { show: slot,      allow: ['post:slot'] },
        client:       { show: client,    allow: ['post:client', 'post:new-client'] },
        'new-client': { call: newClient, to: { created: 'review' } },
        review:       { show: booking,   allow: ['post:confirm'] },
        booked:       { show: booking },
      },
    }),

    clients: resource({ table: clients, right: 'signed-in', api: true }),
    doctors: resource({ table: doctors, right: 'signed-in', rights: { add: administrator, update: administrator, delete: administrator }, api: true }),
    users:   passwordAuth.manageUsers(),
    account: passwordAuth.account({ home: 'agenda' }),
  },
});
