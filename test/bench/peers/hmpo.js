import connectPg from 'connect-pg-simple';
import cookieParser from 'cookie-parser';
import express from 'express';
import session from 'express-session';
import wizard from 'hmpo-form-wizard';
import { insertOrder, LABELS, listen, PHONE, pool, STEPS, templates } from './shared.js';

await pool.query(`create table session (sid text primary key, sess json not null, expire timestamp(6) not null);
  create index on session (expire)`);

class Page extends wizard.Controller {
  locals(request, response, done) {
    const { route, fields } = request.form.options;
    const labels = Object.fromEntries(Object.keys(fields).map((name) => [name, LABELS[name]]));
    super.locals(request, response, (error, locals) =>
      done(error, { ...locals, action: route, fields: labels, labels: LABELS, csrf: response.locals['csrf-token'] }),
    );
  }
}

class Review extends Page {
  saveValues(request, response, next) {
    insertOrder(request.sessionModel.toJSON()).then((number) => {
      request.sessionModel.set('number', number);
      super.saveValues(request, response, next);
    }, next);
  }
}

const text = { validate: ['required', { type: 'maxlength', arguments: 100 }] };
const fields = {
  name: text,
  email: { validate: ['required', 'email'] },
  phone: { validate: ['required', { type: 'regex', arguments: new RegExp(PHONE) }] },
  street: text,
  city: text,
  quantity: { validate: ['required', 'numeric', { type: 'range', fn: (value) => value >= 1 && value <= 99 }] },
};
const steps = {
  '/': { entryPoint: true, template: 'step', fields: Object.keys(STEPS.contact), next: 'delivery' },
  '/delivery': { template: 'step', fields: Object.keys(STEPS.delivery), next: 'review' },
  '/review': { controller: Review, next: 'receipt' },
  '/receipt': { noPost: true },
};

const app = express();
templates({ express: app });
app.set('view engine', 'njk');
app.use(cookieParser(process.env.SECRET));
app.use(
  session({
    store: new (connectPg(session))({ pool }),
    secret: process.env.SECRET,
    resave: false,
    saveUninitialized: false,
  }),
);
app.use(express.urlencoded({ extended: false }));
app.use(wizard(steps, fields, { name: 'order', controller: Page }));
listen(app);
