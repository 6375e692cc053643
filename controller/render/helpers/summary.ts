// The answers that lead to a page, each with a Change link for as long as it can be changed.

import type { Upload } from '../../context/context.ts';
import type { Field } from '../../forms/field.ts';
import { fieldsOf } from '../../forms/form.ts';
import { isActive } from '../../forms/read.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import type { ListNode, StateNode, TaskNode } from '../../machine/nodes.ts';
import { statusOf } from '../../runs/answers.ts';
import { mayOpen } from '../../runs/hubs.ts';
import { enterItem, enterTask, listIn, type Place } from '../../runs/places.ts';
import { answerAt, indexOf, isComplete, type Run, type Step, stepsBefore } from '../../runs/run.ts';
import { maySeeAnswer } from '../../runs/stay.ts';
import { attributes, type Html, html } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { formOf, itemLabel, listText, taskLabel } from './sections.ts';
import { fieldLabel } from './texts.ts';
import { fieldValue } from './values.ts';

/** Whose answers are being shown. */
interface Part {
  rendering: Rendering;
  run: Run;
  place: Place;
  /** No task or list around it is closed. */
  isOpen: boolean;
  /** Of the headings inside it. */
  level: number;
  /** Tells its Change links from those of another task or item. */
  context?: string;
}

export function summary(rendering: Rendering): Html {
  const { run, place, state } = rendering.page;
  if (!run || !place) return rendering.component('summary', { rows: [] });
  const markup = ofSteps({ rendering, run, place, isOpen: true, level: 2 }, stepsBefore(place.trail, state.id));
  return markup ? html(markup) : rendering.component('summary', { rows: [] });
}

/** Steps that follow each other share one list. Each task and item has its own, under a heading. */
function ofSteps(part: Part, steps: readonly Step[]): string {
  const { rendering, place } = part;
  let markup = '';
  let rows: object[] = [];
  const closeList = (): void => {
    if (rows.length > 0) markup += rendering.component('summary', { rows }).val;
    rows = [];
  };
  for (const step of steps) {
    // A step behind a final action may have left the flow since.
    const state = place.flow.states.get(step.state);
    if (!state || !maySeeAnswer(rendering.page.user, part.run, state)) continue;
    rows.push(...rowsOf(part, state, step));
    if (!(state.tasks || state.list) || steps.findLast((other) => other.state === state.id) !== step) continue;
    closeList();
    for (const task of state.tasks ?? []) markup += ofTask(part, task);
    if (state.list) markup += ofList(part, state.list);
  }
  closeList();
  return markup;
}

function changeAddress({ rendering, run, place, isOpen }: Part, state: StateNode): string | false {
  const { site, page } = rendering;
  return (
    isOpen && indexOf(place.trail, state.id) >= 0 && site.addresses.ofRun(run, state.id, page.state.id, place.items)
  );
}

function rowsOf(part: Part, state: StateNode, step: Step): object[] {
  const { rendering, place, context } = part;
  const answer = answerAt(place.trail, step);
  const form = answer && formOf(state, step, answer);
  if (!answer || !form) return [];
  const address = place.trail.path[indexOf(place.trail, state.id)] === step && changeAddress(part, state);
  const source = { state, labels: answer.labels };
  return fieldsOf(form)
    .filter(([, field]) => !field.secret && field.control !== 'hidden' && isActive(field, answer.values))
    .map(([name, field]) => ({
      name,
      label: rendering.text(`summary.${name}`, undefined, state) ?? fieldLabel(rendering, name, state),
      html: withFileLink(
        part,
        field,
        answer.values[name],
        fieldValue(rendering, name, field, answer.values[name], source),
      ),
      address,
      context,
    }));
}

/** Where others decide on a run, they need to open its files. */
function withFileLink({ rendering, run }: Part, field: Field, value: unknown, shown: Html): Html {
  if (!run.flow.waits || field.control !== 'file' || !value) return shown;
  const href = `${rendering.site.addresses.ofRun(run)}&${PARAMETER.file}=${(value as Upload).id}`;
  return html(`<a${attributes({ href, download: true })}>${shown}</a>`);
}

function ofTask(outer: Part, task: TaskNode): string {
  if (statusOf(outer.place, task) !== 'completed') return '';
  const { rendering, level } = outer;
  const place = enterTask(outer.place, task);
  const part = { ...outer, place, isOpen: outer.isOpen && mayOpen(outer.place, task) };
  const title = taskLabel(rendering, task);
  if (task.start.id === task.id && task.start.list) return ofList(part, task.start.list, title);
  const content = ofSteps({ ...part, level: level + 1, context: title }, place.trail.path);
  return (
    content &&
    rendering.component('summary-section', { name: task.name, address: false, title, level, content: html(content) })
      .val
  );
}

function ofList(outer: Part, list: ListNode, title = outer.rendering.stateLabel(list.hub)): string {
  const { rendering, level } = outer;
  const { items } = listIn(outer.place.trail, list);
  const isOpen = outer.isOpen && mayOpen(outer.place, list);
  const sections = items.filter(isComplete).map((item, index) => {
    const place = enterItem(outer.place, list, item);
    const label = itemLabel(rendering, list, item, index + 1);
    const content = html(ofSteps({ ...outer, place, isOpen, level: level + 2, context: label }, item.path));
    return rendering.component('summary-section', {
      key: item.id,
      address: false,
      title: label,
      level: level + 1,
      content,
    }).val;
  });
  const unfinished = items.length - sections.length;
  const address = changeAddress(outer, list.hub);
  const notes = [
    sections.length === 0 && listText(rendering, list, 'none'),
    unfinished > 0 && address && listText(rendering, list, 'left-out', { count: unfinished }),
  ];
  return rendering.component('summary-section', {
    name: list.hub.name,
    title,
    level,
    address,
    notes: notes.filter(Boolean),
    content: html(sections.join('')),
  }).val;
}
