import { form, outcome, state } from 'koa-handrail';
import { summarise } from '../actions/average.ts';
import { classes, marks, students, subjects } from '../db/tables.ts';

export const studentChoice = form({ student: students.choice() });

export const reportCard = state({
  view: 'reports/card',
  params: studentChoice,
  outcomes: ['gone'],
  async load({ db, params }) {
    const student = await students.one(db, params.student, { with: { class: classes, marks } });
    if (!student) return outcome('gone', { warning: 'reports.gone' });
    const own = await marks.find(
      db,
      student.marks.map(({ id }) => id),
      { with: { subject: subjects } },
    );
    const rows = own.map(({ id, mark, subject }) => ({
      id,
      mark,
      subject: subject.name,
      coefficient: subject.coefficient,
    }));
    return { student, rows, ...summarise(rows) };
  },
  title: ({ student }) => ['reports.of', { name: `${student.firstName} ${student.lastName}` }],
});
