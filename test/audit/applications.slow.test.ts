import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import { auditApplications } from '../support/audit.ts';
import { ROOT } from '../support/processes.ts';
import { backOffice } from '../support/store.ts';

const examples = readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}`);

auditApplications(test, ['.', ...examples], {
  async '.'(app) {
    const list = await backOffice(app);
    return [await list.tab.open('/nope'), await list.force('post:delete'), await list.tab.open('/shop?action=article')];
  },
});

test.run();
