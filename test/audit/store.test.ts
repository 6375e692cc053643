import { test } from 'uvu';
import { auditApplications } from '../support/audit.ts';
import { backOffice } from '../support/store.ts';

auditApplications(test, ['.'], async (app) => {
  const list = await backOffice(app);
  return [await list.tab.open('/nope'), await list.force('post:delete'), await list.tab.open('/shop?action=article')];
});

test.run();
