// What `handrail explore` needs to know of the store, beyond its forms.
import type { ExploreOptions } from 'koa-handrail/testing';

const file = (text) => ({ file: new File([text], 'articles.csv') });

export default {
  samples: {
    'import/post:upload': [
      file('code,name,price,stock,category\nNEW-1,New,1,1,Garden\nCOF-101,Coffee,2,2,'),
      file('Thing,Cost\nCOF-101,x'),
      file('Prices\ncode;name;price;stock\nNEW-2;New;1;14,000\nCOF101;Coffee;2;2\nNEW-3;Blank;1;\nTotal;;4;'),
      file(Buffer.from('code,name\nCOF-101,\xca\xee\xf4\xe5', 'latin1')),
    ],
    'import/post:source': { encoding: 'windows-1251' },
    'import/post:columns': { price: 1 },
    'sql/post:run': [{ query: 'select * from categories' }, { query: "delete from articles where code like 'GFT%'" }],
  },
} satisfies ExploreOptions;
