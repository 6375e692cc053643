import { defineConfig, flow } from 'koa-handrail';
import { accept } from './actions/accept.ts';
import { createAtlas } from './actions/atlas.ts';
import { checkTyped } from './actions/check.ts';
import { countWords } from './actions/count-words.ts';
import { chooseTheme, erase, say } from './actions/feedback.ts';
import { choicesForm } from './actions/forms/choices.ts';
import { datesForm } from './actions/forms/dates.ts';
import { dependentForm } from './actions/forms/dependent.ts';
import { numbersForm } from './actions/forms/numbers.ts';
import { ownForm } from './actions/forms/own.ts';
import { partsForm } from './actions/forms/parts.ts';
import { questionsForm } from './actions/forms/questions.ts';
import { rowsForm } from './actions/forms/rows.ts';
import { rulesForm } from './actions/forms/rules.ts';
import { bornForm, livesForm, moreForm, reachForm } from './actions/forms/steps.ts';
import { textForm } from './actions/forms/text.ts';
import { documentForm } from './actions/forms/upload.ts';
import { widgetsForm } from './actions/forms/widgets.ts';
import { archiveParcels, parcelSearch, restoreParcels } from './actions/parcels.ts';
import { formDemo, tableDemo, viewDemo } from './states/demos.ts';

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'showcase',
  locales: ['en', 'fr'],
  services: { atlas: createAtlas },
  menu: [
    { label: 'forms.title',      flow: 'forms' },
    { label: 'components.title', flow: 'components' },
    { label: 'typed.title',      flow: 'typed' },
    { label: 'upload.title',     flow: 'upload' },
    { label: 'interview.title',  flow: 'interview' },
  ],
  flows: {
    forms: flow({
      entry: ['get:init', 'get:numbers', 'get:dates', 'get:choices', 'get:widgets', 'get:rules', 'get:dependent', 'get:rows', 'get:parts', 'get:own', 'get:questions'],
      menu: [
        { action: 'get:init' },
        { action: 'get:numbers' },
        { action: 'get:dates' },
        { action: 'get:choices' },
        { action: 'get:widgets' },
        { action: 'get:rules' },
        { action: 'get:dependent' },
        { action: 'get:rows' },
        { action: 'get:parts' },
        { action: 'get:own' },
        { action: 'get:questions' },
      ],
      actions: {
        'get:init':       { to: 'text' },
        'get:numbers':    { to: 'numbers' },
        'get:dates':      { to: 'dates' },
        'get:choices':    { to: 'choices' },
        'get:widgets':    { to: 'widgets' },
        'get:rules':      { to: 'rules' },
        'get:dependent':  { to: 'dependent' },
        'get:rows':       { to: 'rows' },
        'get:parts':      { to: 'parts' },
        'get:own':        { to: 'own' },
        'get:questions':  { to: 'questions' },
        'post:text':      { run: accept(textForm),      to: 'text' },
        'post:numbers':   { run: accept(numbersForm),   to: 'numbers' },
        'post:dates':     { run: accept(datesForm),     to: 'dates' },
        'post:choices':   { run: accept(choicesForm),   to: 'choices' },
        'post:widgets':   { run: accept(widgetsForm),   to: 'widgets' },
        'post:rules':     { run: accept(rulesForm),     to: 'rules' },
        'post:dependent': { run: accept(dependentForm), to: 'dependent' },
        'post:rows':      { run: accept(rowsForm),      to: 'rows' },
        'post:parts':     { run: accept(partsForm),     to: 'parts' },
        'post:own':       { run: accept(ownForm),       to: 'own' },
        'post:questions': { run: accept(questionsForm), to: 'questions' },
      },
      states: {
        text:      { show: formDemo('text'),      allow: ['post:text'] },
        numbers:   { show: formDemo('numbers'),   allow: ['post:numbers'] },
        dates:     { show: formDemo('dates'),     allow: ['post:dates'] },
        choices:   { show: formDemo('choices'),   allow: ['post:choices'] },
        widgets:   { show: formDemo('widgets'),   allow: ['post:widgets'] },
        rules:     { show: formDemo('rules'),     allow: ['post:rules'] },
        dependent: { show: formDemo('dependent'), allow: ['post:dependent'] },
        rows:      { show: formDemo('rows'),      allow: ['post:rows'] },
        parts:     { show: formDemo('parts'),     allow: ['post:parts'] },
        own:       { show: formDemo('own'),       allow: ['post:own'] },
        questions: { show: formDemo('questions'), allow: ['post:questions'] },
      },
    }),

    components: flow({
      entry: ['get:init', 'get:messages', 'get:overlays', 'get:panels', 'get:chart', 'get:themes'],
      menu: [
        { action: 'get:init' },
        { action: 'get:messages' },
        { action: 'get:overlays' },
        { action: 'get:panels' },
        { action: 'get:chart' },
        { action: 'get:themes' },
      ],
      actions: {
        'get:init':     { form: parcelSearch,  to: 'table' },
        'get:messages': {                      to: 'messages' },
        'get:overlays': {                      to: 'overlays' },
        'get:panels':   {                      to: 'panels' },
        'get:chart':    {                      to: 'chart' },
        'get:themes':   {                      to: 'themes' },
        'post:archive': { run: archiveParcels, to: 'table' },
        'post:restore': { run: restoreParcels, to: 'table' },
        'post:say':     { run: say,            to: 'messages' },
        'post:erase':   { run: erase,          to: 'overlays' },
        'post:theme':   { run: chooseTheme,    to: 'themes' },
      },
      states: {
        table:    { show: tableDemo,            allow: ['post:archive', 'post:restore'] },
        messages: { show: viewDemo('messages'), allow: ['post:say'] },
        overlays: { show: viewDemo('overlays'), allow: ['post:erase'] },
        panels:   { show: viewDemo('panels') },
        chart:    { show: viewDemo('chart') },
        themes:   { show: viewDemo('themes'),   allow: ['post:theme'] },
      },
    }),

    typed: flow({
      entry: ['get:init'],
      actions: {
        'get:init':   {                  to: 'form' },
        'post:check': { run: checkTyped, to: 'accepted' },
      },
      states: {
        form:     { show: formDemo('typed'), allow: ['post:check'] },
        accepted: { show: viewDemo('accepted') },
      },
    }),

    upload: flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init':      {                     to: 'document' },
        'post:document': { form: documentForm, to: 'review' },
        'post:count':    { run: countWords,    to: 'counted', final: true },
      },
      states: {
        document: { show: formDemo('upload'), allow: ['post:document'] },
        review:   { show: viewDemo('review'), allow: ['post:count'] },
        counted:  { show: viewDemo('counted') },
      },
    }),

    // Each of these stock steps asks one question, which is its heading.
    interview: flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init':   {                  to: 'born' },
        'post:born':  { form: bornForm,  to: 'lives' },
        'post:lives': { form: livesForm, to: 'reach' },
        'post:reach': { form: reachForm, to: 'more' },
        'post:more':  { form: moreForm,  to: 'answers' },
        'post:end':   {                  to: { flow: 'forms' } },
      },
      states: {
        born:    { allow: ['post:born'] },
        lives:   { allow: ['post:lives'] },
        reach:   { allow: ['post:reach'] },
        more:    { allow: ['post:more'] },
        answers: { show: viewDemo('answers'), allow: ['post:end'] },
      },
    }),
  },
});
