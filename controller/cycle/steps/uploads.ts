import type { Kept, Upload } from '../../context/context.ts';
import type { Statement } from '../../database/statement.ts';
import type { Transaction } from '../../database/transaction.ts';
import { Fault, type Values } from '../../forms/field.ts';
import { uploadText } from '../../forms/file-field.ts';
import type { Form } from '../../forms/form.ts';
import { fieldAt, hasFiles } from '../../forms/texts.ts';
import { postsOf } from '../../machine/nodes.ts';
import { isBuiltIn } from '../../machine/sequence.ts';
import { roundOf } from '../../runs/run.ts';
import { dropUploadsOfItem, keepUploads, settleUploads } from '../../runs/uploads.ts';
import { randomId } from '../../sessions/ids.ts';
import { stepKey } from '../../sessions/page-token.ts';
import type { Change } from '../../sessions/store.ts';
import { isInRun, type Permit, type Position } from '../position.ts';
import type { PageReply } from '../reply.ts';
import { expiryOf, type Visit } from '../visit.ts';

/** Stores the request's files that a field declares and accepts. With the accepted input, also settles which of them count. */
export function uploadStatements(visit: Visit, { action, from }: Permit, accepted?: Values): Statement[] {
  const { request, runtime, visitor } = visit;
  if (action.builtIn === 'remove' && accepted && isInRun(from)) {
    const items = [from.place.items, accepted.item].filter(Boolean).join('.');
    return [dropUploadsOfItem(from.run.id, from.state.id, items)];
  }
  const actions = from && isBuiltIn(action) ? postsOf(from.state) : [action];
  if (!actions.some(({ form }) => form && hasFiles(form))) return [];
  const forms = actions.flatMap(({ form }) => form ?? []);

  const fitting = request.uploads.filter((upload) =>
    forms.some((form) => {
      const field = fieldAt(form, upload.control);
      return (
        field?.control === 'file' && !(field.parse(uploadText(upload), { locale: 'en', options: [] }) instanceof Fault)
      );
    }),
  );
  const place = { visitor, run: from?.run?.id, state: from ? ownerOfFiles(from) : '' };
  const kept = keepUploads(fitting, place, new Date(expiryOf(visit) * 1000), runtime.limits);
  return accepted && action.form ? [...kept, ...settleUploads(uploadIds(action.form, accepted), place)] : kept;
}

/** A file is replaced only by another at the same step of the same item, in the same round. */
function ownerOfFiles({ state, place }: Position): string {
  const round = place?.flow.waits ? roundOf(place.trail, state.id) : 0;
  return stepKey(state.id, round > 0 ? `round${round}` : place?.items);
}

function uploadIds({ fields }: Form, values: Values): string[] {
  return Object.entries(fields).flatMap(([name, { control, rows }]) => {
    if (rows) return ((values[name] ?? []) as Values[]).flatMap((row) => uploadIds(rows, row));
    return control === 'file' && values[name] ? [(values[name] as Upload).id] : [];
  });
}

/** The one thing that a refused request stores: its files, so that an error elsewhere does not mean sending them again. */
export async function keepRefusedUploads(visit: Visit, { entered, position }: PageReply): Promise<void> {
  if (!entered || visit.request.uploads.length === 0) return;
  const statements = uploadStatements(visit, { action: entered.action, from: position });
  if (statements.length > 0)
    await visit.runtime.store.change({ keys: {}, now: visit.request.now }, (change) => change.commit({ statements }));
}

/** Stored as a file of the visitor's is, and so under the same limit and the same sweep. */
export async function keep<Value>(visit: Visit, from: Position | undefined, value: Value): Promise<Kept<Value>> {
  const bytes = Buffer.from(JSON.stringify(value));
  const upload = { id: randomId(), name: 'kept.json', type: 'application/json', size: bytes.length };
  const place = { visitor: visit.visitor, run: from?.run?.id, state: '' };
  const statements = keepUploads(
    [{ ...upload, control: '', content: bytes }],
    place,
    new Date(expiryOf(visit) * 1000),
    visit.runtime.limits,
  );
  await ((visit.change as Change).transaction as Transaction).query(statements);
  return { id: upload.id };
}
