import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import { auditApplications } from '../support/audit.ts';
import { ROOT } from '../support/processes.ts';

auditApplications(
  test,
  readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}`),
);

test.run();
