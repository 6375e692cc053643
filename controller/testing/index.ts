export { appStarter, startApp, type TestApp, type TestOptions } from './app.ts';
export type { Document, Fragment } from './document.ts';
export { type Exploration, type ExploreOptions, explore } from './explore/explore.ts';
export type { Page } from './page.ts';
export { renderState } from './render-state.ts';
export type { PreparedRequest } from './requests.ts';
export type { Tab } from './tab.ts';
export type { Visitor } from './visitor.ts';
