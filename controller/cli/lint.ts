// Linters that work out types for themselves do not see that `db.run(…)` in an action is a promise. The compiler does.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Expression, Node } from 'typescript/ast';
import type { Project, Type } from 'typescript/sync';
import { StartError } from '../common/start-error.ts';
import type { Invocation } from './command.ts';

type Ast = typeof import('typescript/ast');

interface Place {
  file: string;
  line: number;
  /** The method that is given an async function, and does not wait for it. */
  method?: string;
}

/** Methods of lists that drop their callback's promise, or take it for a plain answer. */
const NEVER_WAITING = /^(forEach|filter|some|every|find(Last)?(Index)?|sort|toSorted)$/;

/** The application's own, so that its types are judged as `tsc` judges them. */
async function loadCompiler(configFile: string): Promise<[typeof import('typescript/sync'), Ast]> {
  const load = (name: string): Promise<never> =>
    import(pathToFileURL(createRequire(configFile).resolve(name)).href) as Promise<never>;
  try {
    return [await load('typescript/sync'), await load('typescript/ast')];
  } catch (cause) {
    throw new StartError('This needs TypeScript 7.1 or later: run "npm install --save-dev typescript".', { cause });
  }
}

function floatingIn({ program, checker, parsedCommandLine }: Project, ast: Ast): Place[] {
  const holdsPromise = (type: Type): boolean =>
    type.isUnionType()
      ? type.getTypes().some(holdsPromise)
      : (checker.getPropertyOfType(type, 'then') && !checker.getPropertyOfType(type, 'isAwaitOptional')) ||
        (checker.isArrayType(type) && type.isTypeReference() && checker.getTypeArguments(type).some(holdsPromise));
  const isTakenCareOf = (expression: Expression): boolean =>
    (ast.isBinaryExpression(expression) && ast.isAssignmentOperator(expression.operatorToken.kind)) ||
    (ast.isCallExpression(expression) &&
      ast.isPropertyAccessExpression(expression.expression) &&
      (expression.expression.name.text === 'catch' ||
        (expression.expression.name.text === 'then' && expression.arguments.length > 1)));
  const givesPromise = (argument: Expression): boolean =>
    checker
      .getTypeAtLocation(argument)
      .getCallSignatures()
      .some((signature) => holdsPromise(checker.getReturnTypeOfSignature(signature)));
  const impatientMethod = (node: Node): string | undefined => {
    if (!ast.isCallExpression(node) || !ast.isPropertyAccessExpression(node.expression)) return undefined;
    const { text } = node.expression.name;
    // A namesake that gives a promise itself, such as a stream's, does wait.
    const isImpatient =
      NEVER_WAITING.test(text) && node.arguments.some(givesPromise) && !holdsPromise(checker.getTypeAtLocation(node));
    return isImpatient ? text : undefined;
  };

  const places: Place[] = [];
  for (const file of parsedCommandLine.fileNames) {
    const source = program.getSourceFile(file);
    const visit = (node: Node): undefined => {
      const unused = ast.isExpressionStatement(node) && node.expression;
      const method = impatientMethod(node);
      if (source && (method || (unused && !isTakenCareOf(unused) && holdsPromise(checker.getTypeAtLocation(unused)))))
        places.push({
          file,
          line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1,
          ...(method && { method }),
        });
      node.forEachChild(visit);
    };
    source?.forEachChild(visit);
  }
  return places;
}

export async function lint({ folder, report }: Invocation): Promise<number> {
  const configFile = join(folder, 'tsconfig.json');
  if (!existsSync(configFile)) throw new StartError(`There is no tsconfig.json in ${folder}.`);
  const [{ API }, ast] = await loadCompiler(configFile);
  const api = new API({ cwd: folder });
  try {
    const floating = api
      .createSnapshot({ openProjects: [configFile] })
      .getProjects()
      .flatMap((project) => floatingIn(project, ast))
      .map((place) => ({ ...place, file: relative(folder, place.file) }));
    const lines = floating.map(({ file, line, method }) =>
      method
        ? `${file}:${line}: \`${method}\` does not wait for an async function. Use \`for … of\` with \`await\`.`
        : `${file}:${line}: nothing waits for this promise. Add \`await\`.`,
    );
    report({ floating }, lines.join('\n') || 'No floating promises.');
    return floating.length > 0 ? 1 : 0;
  } finally {
    api.close();
  }
}
