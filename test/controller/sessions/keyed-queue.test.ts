import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { KeyedQueue } from '../../../controller/sessions/keyed-queue.ts';
import { rejection } from '../../support/apps.ts';

test('a waiter that gives up does not let the next one start while the first is at work', async () => {
  const queue = new KeyedQueue({ connectionSeconds: 0.02, statementSeconds: 0.02 });
  const started = [];
  let finish;
  const first = queue.run('key', () => new Promise((resolve) => (finish = resolve)));
  for (const name of ['second', 'third'])
    assert.is((await rejection(queue.run('key', async () => started.push(name)))).reason, 'unavailable');
  finish();
  await first;
  await queue.run('key', async () => started.push('fourth'));
  assert.equal(started, ['fourth']);
});

test.run();
