import { createHmac, hash } from 'node:crypto';
import fc from 'fast-check';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { macWith } from '../../../controller/sessions/signer.ts';

test('signatures are HMAC-SHA-256', () => {
  const anyText = fc.string({ unit: 'binary', maxLength: 300 });
  const isHmac = (secret, text) =>
    macWith(secret)(text) === createHmac('sha256', hash('sha256', secret)).update(text).digest('base64url');
  assert.is(fc.check(fc.property(anyText, anyText, isHmac), { seed: 1, numRuns: 500 }).counterexample, null);
});

test.run();
